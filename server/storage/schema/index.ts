import type { ColumnType, Generated, Kysely } from 'kysely'
import type { Action, Post } from '../../../protocol/posts.ts'
import type { Role } from '../../../protocol/roles.ts'
import type { AccountTables } from '../migrations/format-1/account-tables.ts'
import type { RobotTables } from '../migrations/format-1/robot-tables.ts'

/** Milliseconds since 1970. */
type Time = number

/** The tables as the newest migration leaves them. */
export interface Schema extends AccountTables, RobotTables {
  settings: { name: string; value: string }
  participants: {
    id: string
    name: string
    picture: Uint8Array | null
    revision: number
    imported_into: string | null
    created_at: Time
  }
  sessions: { id: string; token_hash: string; participant_id: string; label: string; created_at: Time }
  device_links: { code_hash: string; session_id: string; expires_at: Time }
  /** `digested` is the version up to which `activity` and `texts` reflect the log. */
  waves: {
    id: string
    title: string
    created_at: Time
    digested: Generated<number>
    revision: Generated<number>
  }
  members: {
    wave_id: string
    participant_id: string
    role: Role
    position: number
    joined_at: Time
    /** They have read all up to this version, and beyond it what `read_marks` says. */
    read_up_to: Generated<number>
    pinned: Generated<number>
    muted: Generated<number>
    archived: Generated<number>
  }
  absentees: { wave_id: string; participant_id: string; known_as: string | null }
  invites: {
    code: string
    wave_id: string
    role: Role
    created_by: string
    created_at: Time
    expires_at: Time | null
  }
  /** Links that no longer count for someone, because an owner has since removed them or set their role. */
  spent_invites: { code: string; participant_id: string }
  packages: { id: string; manifest: string; uploaded_by: string | null; created_at: Time }
  package_chunks: { package_id: string; path: string; position: number; bytes: Uint8Array }
  instances: {
    id: string
    wave_id: string
    package_id: string
    position: number
    added_by: string
    added_at: Time
    removed_at: Time | null
    network_open: Generated<number>
  }
  /** What an instance ran up to a version, before it was moved. */
  earlier_packages: { wave_id: string; instance_id: string; until: number; package_id: string }
  galleries: { participant_id: string; package_id: string; time: Time }
  log: {
    wave_id: string
    version: number
    author: string
    time: Time
    subject: string
    action: Action
    post: string | null
    bytes: Uint8Array
    changes: string | null
  }
  stills: { wave_id: string; subject: string; version: number; bytes: Uint8Array }
  /** Erasures that have begun and not ended. */
  erasures: { wave_id: string; subject: string }
  /** Each post's latest change. `weight` is that of its log since its last still. */
  activity: {
    wave_id: string
    post_id: string
    kind: Post['kind']
    action: Action
    version: number
    author: string
    time: Time
    /** Ids, each between spaces. */
    mentions: string
    /** JSON, and only for a webxdc app. */
    bulletin: string | null
    weight: number
  }
  read_marks: { wave_id: string; participant_id: string; post_id: string; version: number }
  /** What search finds: messages, gadgets' titles, and under the empty id each wave's title. */
  texts: {
    serial: Generated<number>
    wave_id: string
    post_id: string
    author: string | null
    time: Time
    text: string
    terms: string
  }
  attachments: {
    wave_id: string
    id: string
    name: string
    size: number
    uploaded_by: string
    created_at: Time
  }
  attachment_chunks: { wave_id: string; attachment_id: string; position: number; bytes: Uint8Array }
  publications: { code: string; wave_id: string; instance_id: string | null }
  /** `seen` is JSON. */
  sweeps: { wave_id: string; position: number; version: number; seen: string }
  snapshots: {
    wave_id: string
    version: number
    sweep_count: number
    bytes: Uint8Array
    swept: Uint8Array
    key_order: string
  }
  /** `entries` is JSON, which has no trouble with NULs. */
  private_states: { wave_id: string; instance_id: string; participant_id: string; entries: string }
  clients: {
    wave_id: string
    client: number
    participant_id: string
    http: ColumnType<number, 0 | 1>
    position: number
  }
}

export type Database = Kysely<Schema>
