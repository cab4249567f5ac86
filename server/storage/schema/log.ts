import type { ColumnType } from 'kysely'
import type { Action } from '../../../protocol/posts.ts'
import type { Time } from './table.ts'
import { KEEP, NO_PEOPLE, table } from './table.ts'

/** Ids in the log are never rewritten. Deleting a person erases their messages through the log, like any erasure. */
export const LOG_TABLES = {
  log: table<{
    wave_id: string
    version: number
    author: string
    time: Time
    /** The one post that the entry concerns. */
    subject: string
    action: Action
    /** The post as JSON, if it changed. */
    post: string | null
    /** The Yjs update. */
    bytes: Uint8Array
    /** The change to a gadget's state, as JSON. */
    changes: string | null
  }>({ author: KEEP, post: KEEP, bytes: KEEP, changes: KEEP }),

  /** Which participant each Yjs client id belongs to. */
  clients: table<{
    wave_id: string
    client: number
    participant_id: string
    http: ColumnType<number, 0 | 1>
    position: number
  }>({ participant_id: KEEP }),

  snapshots: table<{
    wave_id: string
    version: number
    sweep_count: number
    bytes: Uint8Array
    swept: Uint8Array
    key_order: string
  }>({ bytes: KEEP, key_order: KEEP }),

  /** `seen` is JSON. */
  sweeps: table<{ wave_id: string; position: number; version: number; seen: string }>(NO_PEOPLE),

  /** Checkpoints: one post's content at a version, from which playback replays the rest. */
  stills: table<{ wave_id: string; subject: string; version: number; bytes: Uint8Array }>({ bytes: KEEP }),

  /** Erasures that have begun and not ended. */
  erasures: table<{ wave_id: string; subject: string }>(NO_PEOPLE),
}
