import type { Generated, SchemaModule } from 'kysely'
import { key, partOf, required, zero } from '../columns.ts'

/** What an event tells of: someone's joining, or what a stretch of the log did to one post. */
export type Occasion = 'join' | 'add' | 'change' | 'restore' | 'remove' | 'erase'

export interface RobotTables {
  /** A row outlasts its wave and its maker, so that a robot never passes for a person. */
  robots: { participant_id: string; wave_id: string; made_by: string }
  /** It goes when its robot leaves the wave, however that happens. */
  webhooks: {
    robot_id: string
    wave_id: string
    url: string
    secret: string
    /** The version up to which the log has been turned into `webhook_events`. */
    cursor: number
    /** Nobody takes a turn at it before then: it is resting, backing off, or leased to `holder`. */
    due_at: Generated<number>
    holder: string | null
    failures: Generated<number>
    tried_at: number | null
    problem: string | null
  }
  /** What is still to be delivered. It holds no content, which is read from the log for each attempt. */
  webhook_events: {
    robot_id: string
    position: number
    id: string
    occasion: Occasion
    /** A post, or whoever joined. */
    subject: string
    first_version: number
    version: number
    /** Ids with spaces between. */
    authors: string
    time: number
  }
  /** Each person's latest joining that a webhook knows of. */
  webhook_joins: { robot_id: string; participant_id: string; joined_at: number }
}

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
