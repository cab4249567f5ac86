import type { SchemaModule } from 'kysely'
import { key, partOf, required, zero } from '../columns.ts'

export async function createRobotTables(schema: SchemaModule): Promise<void> {
  const statements = [
    schema
      .createTable('robots')
      .addColumn('participant_id', 'text', (column) => partOf('participants.id')(column).primaryKey())
      .addColumn('wave_id', 'text', required)
      .addColumn('made_by', 'text', required),
    schema.createIndex('robots_by_maker').on('robots').column('made_by'),
    schema
      .createTable('webhooks')
      .addColumn('robot_id', 'text', key)
      .addColumn('wave_id', 'text', required)
      .addColumn('url', 'text', required)
      .addColumn('secret', 'text', required)
      .addColumn('cursor', 'bigint', required)
      .addColumn('due_at', 'bigint', zero)
      .addColumn('holder', 'text')
      .addColumn('failures', 'integer', zero)
      .addColumn('tried_at', 'bigint')
      .addColumn('problem', 'text')
      .addForeignKeyConstraint(
        'webhooks_of_members',
        ['wave_id', 'robot_id'],
        'members',
        ['wave_id', 'participant_id'],
        (constraint) => constraint.onDelete('cascade'),
      ),
    schema
      .createTable('webhook_events')
      .addColumn('robot_id', 'text', partOf('webhooks.robot_id'))
      .addColumn('position', 'bigint', required)
      .addColumn('id', 'text', required)
      .addColumn('occasion', 'text', required)
      .addColumn('subject', 'text', required)
      .addColumn('first_version', 'bigint', required)
      .addColumn('version', 'bigint', required)
      .addColumn('authors', 'text', required)
      .addColumn('time', 'bigint', required)
      .addPrimaryKeyConstraint('webhook_events_key', ['robot_id', 'position']),
    schema
      .createTable('webhook_joins')
      .addColumn('robot_id', 'text', partOf('webhooks.robot_id'))
      .addColumn('participant_id', 'text', partOf('participants.id'))
      .addColumn('joined_at', 'bigint', required)
      .addPrimaryKeyConstraint('webhook_joins_key', ['robot_id', 'participant_id']),
  ]
  for (const statement of statements) await statement.execute()
}
