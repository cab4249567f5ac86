import { sql } from 'kysely'
import { isPostgres } from '../../db/dialect.ts'
import { createSearchIndex } from '../../db/search-index.ts'
import type { Database } from '../../schema/index.ts'
import { key, partOf, refersTo, required, zero } from '../columns.ts'
import { createAccountTables } from './account-tables.ts'
import { createRobotTables } from './robot-tables.ts'

export async function createTables(database: Database): Promise<void> {
  const { schema } = database
  const statements = [
    schema.createTable('settings').addColumn('name', 'text', key).addColumn('value', 'text', required),
    schema
      .createTable('waves')
      .addColumn('id', 'text', key)
      .addColumn('title', 'text', required)
      .addColumn('created_at', 'bigint', required)
      .addColumn('digested', 'bigint', zero)
      .addColumn('revision', 'bigint', zero),
    schema
      .createTable('participants')
      .addColumn('id', 'text', key)
      .addColumn('name', 'text', required)
      .addColumn('picture', 'bytea')
      .addColumn('revision', 'integer', required)
      .addColumn('imported_into', 'text', (column) => column.references('waves.id').onDelete('cascade'))
      .addColumn('created_at', 'bigint', required),
    schema.createIndex('participants_by_import').on('participants').column('imported_into'),
    schema
      .createTable('sessions')
      .addColumn('id', 'text', key)
      .addColumn('token_hash', 'text', (column) => column.notNull().unique())
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addColumn('label', 'text', required)
      .addColumn('created_at', 'bigint', required),
    schema.createIndex('sessions_by_participant').on('sessions').column('participant_id'),
    schema
      .createTable('device_links')
      .addColumn('code_hash', 'text', key)
      .addColumn('session_id', 'text', partOf('sessions.id'))
      .addColumn('expires_at', 'bigint', required),
    schema
      .createTable('members')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('participant_id', 'text', refersTo('participants.id'))
      .addColumn('role', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('joined_at', 'bigint', required)
      .addColumn('read_up_to', 'bigint', zero)
      .addColumn('pinned', 'integer', zero)
      .addColumn('muted', 'integer', zero)
      .addColumn('archived', 'integer', zero)
      .addPrimaryKeyConstraint('members_key', ['wave_id', 'participant_id']),
    schema.createIndex('members_by_participant').on('members').column('participant_id'),
    schema
      .createTable('absentees')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addColumn('known_as', 'text')
      .addPrimaryKeyConstraint('absentees_key', ['wave_id', 'participant_id']),
    schema
      .createTable('invites')
      .addColumn('code', 'text', key)
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('role', 'text', required)
      .addColumn('created_by', 'text', refersTo('participants.id'))
      .addColumn('created_at', 'bigint', required)
      .addColumn('expires_at', 'bigint'),
    schema.createIndex('invites_by_wave').on('invites').column('wave_id'),
    schema
      .createTable('spent_invites')
      .addColumn('code', 'text', partOf('invites.code'))
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addPrimaryKeyConstraint('spent_invites_key', ['code', 'participant_id']),
    schema
      .createTable('packages')
      .addColumn('id', 'text', key)
      .addColumn('manifest', 'text', required)
      .addColumn('uploaded_by', 'text', (column) => column.references('participants.id'))
      .addColumn('created_at', 'bigint', required),
    schema
      .createTable('package_chunks')
      .addColumn('package_id', 'text', required)
      .addColumn('path', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('bytes', 'bytea', required)
      .addPrimaryKeyConstraint('package_chunks_key', ['package_id', 'path', 'position']),
    schema
      .createTable('instances')
      .addColumn('id', 'text', required)
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('package_id', 'text', refersTo('packages.id'))
      .addColumn('position', 'integer', required)
      .addColumn('added_by', 'text', refersTo('participants.id'))
      .addColumn('added_at', 'bigint', required)
      .addColumn('removed_at', 'bigint')
      .addColumn('network_open', 'integer', zero)
      .addPrimaryKeyConstraint('instances_key', ['wave_id', 'id']),
    schema
      .createTable('earlier_packages')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('instance_id', 'text', required)
      .addColumn('until', 'bigint', required)
      .addColumn('package_id', 'text', refersTo('packages.id'))
      .addPrimaryKeyConstraint('earlier_packages_key', ['wave_id', 'instance_id', 'until']),
    schema
      .createTable('galleries')
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addColumn('package_id', 'text', refersTo('packages.id'))
      .addColumn('time', 'bigint', required)
      .addPrimaryKeyConstraint('galleries_key', ['participant_id', 'package_id']),
    schema
      .createTable('log')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('version', 'bigint', required)
      .addColumn('author', 'text', required)
      .addColumn('time', 'bigint', required)
      .addColumn('subject', 'text', required)
      .addColumn('action', 'text', required)
      .addColumn('post', 'text')
      .addColumn('bytes', 'bytea', required)
      .addColumn('changes', 'text')
      .addPrimaryKeyConstraint('log_key', ['wave_id', 'version']),
    schema.createIndex('log_by_subject').on('log').columns(['wave_id', 'subject', 'version']),
    schema
      .createIndex('log_of_posts')
      .on('log')
      .columns(['wave_id', 'version'])
      .where(sql.ref('post'), 'is not', null),
    schema
      .createIndex('log_of_one_post')
      .on('log')
      .columns(['wave_id', 'subject', 'version'])
      .where(sql.ref('post'), 'is not', null),
    schema
      .createTable('stills')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('subject', 'text', required)
      .addColumn('version', 'bigint', required)
      .addColumn('bytes', 'bytea', required)
      .addPrimaryKeyConstraint('stills_key', ['wave_id', 'subject', 'version']),
    schema
      .createTable('erasures')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('subject', 'text', required)
      .addPrimaryKeyConstraint('erasures_key', ['wave_id', 'subject']),
    schema
      .createTable('activity')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('post_id', 'text', required)
      .addColumn('kind', 'text', required)
      .addColumn('action', 'text', required)
      .addColumn('version', 'bigint', required)
      .addColumn('author', 'text', required)
      .addColumn('time', 'bigint', required)
      .addColumn('mentions', 'text', required)
      .addColumn('bulletin', 'text')
      .addColumn('weight', 'bigint', required)
      .addPrimaryKeyConstraint('activity_key', ['wave_id', 'post_id']),
    schema.createIndex('activity_by_version').on('activity').columns(['wave_id', 'version']),
    schema
      .createTable('read_marks')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addColumn('post_id', 'text', required)
      .addColumn('version', 'bigint', required)
      .addPrimaryKeyConstraint('read_marks_key', ['wave_id', 'participant_id', 'post_id']),
    schema
      .createTable('texts')
      .addColumn('serial', isPostgres(database) ? 'bigserial' : 'integer', key)
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('post_id', 'text', required)
      .addColumn('author', 'text')
      .addColumn('time', 'bigint', required)
      .addColumn('text', 'text', required)
      .addColumn('terms', 'text', required)
      .addUniqueConstraint('texts_by_post', ['wave_id', 'post_id']),
    schema
      .createTable('attachments')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('id', 'text', required)
      .addColumn('name', 'text', required)
      .addColumn('size', 'bigint', required)
      .addColumn('uploaded_by', 'text', required)
      .addColumn('created_at', 'bigint', required)
      .addPrimaryKeyConstraint('attachments_key', ['wave_id', 'id']),
    schema
      .createTable('attachment_chunks')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('attachment_id', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('bytes', 'bytea', required)
      .addPrimaryKeyConstraint('attachment_chunks_key', ['wave_id', 'attachment_id', 'position']),
    schema
      .createTable('publications')
      .addColumn('code', 'text', key)
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('instance_id', 'text'),
    schema.createIndex('publications_by_wave').on('publications').column('wave_id'),
    schema
      .createTable('snapshots')
      .addColumn('wave_id', 'text', (column) => partOf('waves.id')(column).primaryKey())
      .addColumn('version', 'bigint', required)
      .addColumn('bytes', 'bytea', required)
      .addColumn('sweep_count', 'integer', required)
      .addColumn('swept', 'bytea', required)
      .addColumn('key_order', 'text', required),
    schema
      .createTable('sweeps')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('position', 'integer', required)
      .addColumn('version', 'bigint', required)
      .addColumn('seen', 'text', required)
      .addPrimaryKeyConstraint('sweeps_key', ['wave_id', 'position']),
    schema
      .createTable('private_states')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('instance_id', 'text', required)
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addColumn('entries', 'text', required)
      .addPrimaryKeyConstraint('private_states_key', ['wave_id', 'instance_id', 'participant_id']),
    schema
      .createTable('clients')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('client', 'bigint', required)
      .addColumn('participant_id', 'text', required)
      .addColumn('http', 'integer', required)
      .addColumn('position', 'integer', required)
      .addPrimaryKeyConstraint('clients_key', ['wave_id', 'client'])
      .addUniqueConstraint('clients_in_order', ['wave_id', 'position']),
  ]
  for (const statement of statements) await statement.execute()
  await createSearchIndex(database)
  await createAccountTables(database.schema)
  await createRobotTables(database.schema)
}
