import type { Generated } from 'kysely'
import type { Time } from './table.ts'
import { KEEP, table } from './table.ts'

/** What an event reports: that someone joined, or what a range of the log did to one post. */
export type WebhookEventKind = 'join' | 'add' | 'change' | 'restore' | 'remove' | 'erase'

/** Deleting a robot takes it out of its wave, and the webhook's rows cascade from its row in `members`. */
const CASCADES = { onMerge: 'keep', onDelete: 'custom' } as const

export const ROBOT_TABLES = {
  /** A row outlasts its wave and its maker, so that a robot never passes for a person. */
  robots: table<{ participant_id: string; wave_id: string; made_by: string }>({
    participant_id: KEEP,
    made_by: { onMerge: 'reassign', onDelete: 'keep' },
  }),

  webhooks: table<{
    robot_id: string
    wave_id: string
    url: string
    secret: string
    /** The version up to which the log has been turned into `webhook_events`. */
    cursor: number
    /** No node delivers it before then: it is pausing, backing off, leased to `holder`, or disabled. */
    due_at: Generated<number>
    holder: string | null
    failures: Generated<number>
    tried_at: Time | null
    problem: string | null
  }>({ robot_id: CASCADES }),

  /** What is still to be delivered. It holds no content, which is read from the log for each attempt. */
  webhook_events: table<{
    robot_id: string
    position: number
    id: string
    occasion: WebhookEventKind
    /** A post, or whoever joined. */
    subject: string
    first_version: number
    version: number
    /** Ids with spaces between. */
    authors: string
    time: Time
  }>({ robot_id: CASCADES, subject: KEEP, authors: KEEP }),

  /** For each person, the latest time of joining that a webhook has been told of. */
  webhook_joins: table<{ robot_id: string; participant_id: string; joined_at: Time }>({
    robot_id: CASCADES,
    participant_id: KEEP,
  }),
}
