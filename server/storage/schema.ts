import type { ColumnType, Kysely } from 'kysely'
import type { Role } from '../../protocol/roles.ts'

/** Milliseconds since 1970. */
type Time = number

/** The tables as the newest migration leaves them. */
export interface Schema {
  settings: { name: string; value: string }
  participants: { id: string; name: string; picture: Uint8Array | null; revision: number; created_at: Time }
  sessions: { id: string; token_hash: string; participant_id: string; label: string; created_at: Time }
  device_links: { code_hash: string; session_id: string; expires_at: Time }
  waves: { id: string; title: string; created_at: Time }
  members: { wave_id: string; participant_id: string; role: Role; position: number; joined_at: Time }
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
  }
  log: { wave_id: string; version: number; author: string; time: Time; bytes: Uint8Array }
  snapshots: { wave_id: string; version: number; bytes: Uint8Array; key_order: string }
  /** `entries` is JSON, which has no trouble with NULs. */
  private_states: { wave_id: string; instance_id: string; participant_id: string; entries: string }
  clients: { wave_id: string; client: number; participant_id: string; http: ColumnType<number, 0 | 1> }
}

export type Database = Kysely<Schema>
