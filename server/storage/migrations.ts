import { type ColumnDefinitionBuilder, sql } from 'kysely'
import { StartupError } from '../startup-error.ts'
import type { Database } from './schema.ts'

type Column = (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder

const key: Column = (column) => column.primaryKey().notNull()
const required: Column = (column) => column.notNull()
const refersTo =
  (target: string): Column =>
  (column) =>
    column.notNull().references(target)
const partOf =
  (target: string): Column =>
  (column) =>
    refersTo(target)(column).onDelete('cascade')

async function createTables({ schema }: Database): Promise<void> {
  const statements = [
    schema.createTable('settings').addColumn('name', 'text', key).addColumn('value', 'text', required),
    schema
      .createTable('participants')
      .addColumn('id', 'text', key)
      .addColumn('name', 'text', required)
      .addColumn('picture', 'bytea')
      .addColumn('revision', 'integer', required)
      .addColumn('created_at', 'bigint', required),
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
      .createTable('waves')
      .addColumn('id', 'text', key)
      .addColumn('title', 'text', required)
      .addColumn('created_at', 'bigint', required),
    schema
      .createTable('members')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('participant_id', 'text', refersTo('participants.id'))
      .addColumn('role', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('joined_at', 'bigint', required)
      .addPrimaryKeyConstraint('members_key', ['wave_id', 'participant_id']),
    schema.createIndex('members_by_participant').on('members').column('participant_id'),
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
      .addPrimaryKeyConstraint('instances_key', ['wave_id', 'id']),
    schema
      .createTable('log')
      .addColumn('wave_id', 'text', partOf('waves.id'))
      .addColumn('version', 'bigint', required)
      .addColumn('author', 'text', required)
      .addColumn('time', 'bigint', required)
      .addColumn('bytes', 'bytea', required)
      .addPrimaryKeyConstraint('log_key', ['wave_id', 'version']),
    schema
      .createTable('snapshots')
      .addColumn('wave_id', 'text', (column) => partOf('waves.id')(column).primaryKey())
      .addColumn('version', 'bigint', required)
      .addColumn('bytes', 'bytea', required)
      .addColumn('key_order', 'text', required),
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
      .addPrimaryKeyConstraint('clients_key', ['wave_id', 'client']),
  ]
  for (const statement of statements) await statement.execute()
}

/** The format's version is the length of this list. Append to it; a released step never changes. */
const MIGRATIONS = [createTables]

/** Brings the database to this version's format in one transaction, or leaves it as it was. */
export async function migrate(database: Database): Promise<void> {
  await database.transaction().execute(async (transaction) => {
    await sql`create table if not exists migrations (version integer primary key)`.execute(transaction)
    const { rows } = await sql<{
      version: number | null
    }>`select max(version) as version from migrations`.execute(transaction)
    const current = rows[0]?.version ?? 0
    if (current > MIGRATIONS.length) {
      throw new StartupError(
        `The database is from a newer version of Wavehost (format ${current}, and this version reads up to ${MIGRATIONS.length}), so upgrade Wavehost to open it.`,
      )
    }
    for (const [index, step] of MIGRATIONS.entries()) {
      if (index < current) continue
      await step(transaction)
      await sql`insert into migrations (version) values (${index + 1})`.execute(transaction)
    }
  })
}
