import type { Generated } from 'kysely'
import type { Action, Post } from '../../../protocol/posts.ts'
import type { Time } from './table.ts'
import { KEEP, table } from './table.ts'

export const INBOX_TABLES = {
  /** Each post's latest change. It is derived from the log. */
  activity: table<{
    wave_id: string
    post_id: string
    kind: Post['kind']
    action: Action
    version: number
    author: string
    time: Time
    /** Ids, with a space on both sides of each. */
    mentions: string
    /** A `GadgetSummary` as JSON, if the gadget's format has one. */
    bulletin: string | null
    /** The cost of replaying the post's log since its last checkpoint. */
    weight: number
  }>({ author: KEEP, mentions: KEEP, bulletin: KEEP }),

  read_marks: table<{ wave_id: string; participant_id: string; post_id: string; version: number }>({
    // `Waves.transferMembership` moves them with the guest's place in each wave.
    participant_id: { onMerge: 'custom', onDelete: 'delete' },
  }),

  /** What search finds: messages, gadgets' titles, and under the empty `post_id` each wave's title. */
  texts: table<{
    serial: Generated<number>
    wave_id: string
    post_id: string
    author: string | null
    time: Time
    text: string
    terms: string
  }>({ author: KEEP }),
}
