import type { Generated } from 'kysely'
import type { Time } from './table.ts'
import { DELETE, KEEP, NO_PEOPLE, table } from './table.ts'

export const PEOPLE_TABLES = {
  /** A deleted person keeps their row, without their name and picture, because the log refers to it. */
  participants: table<{
    id: string
    name: string
    picture: Uint8Array | null
    revision: number
    /** For an author of an imported wave, that wave. They cannot sign in, and are deleted with it. */
    imported_into: string | null
    created_at: Time
  }>({ id: KEEP }),

  sessions: table<{
    id: string
    token_hash: string
    participant_id: string
    label: string
    created_at: Time
  }>({ participant_id: DELETE }),

  device_links: table<{ code_hash: string; session_id: string; expires_at: Time }>(NO_PEOPLE),

  /** Accounts at the identity provider. `email` is there only if the provider has verified it. */
  identities: table<{ participant_id: string; issuer: string; subject: string; email: string | null }>({
    participant_id: DELETE,
  }),

  /** Account statuses. Someone without a row has all the defaults. */
  standings: table<{
    participant_id: string
    is_admin: Generated<number>
    is_blocked: Generated<number>
    is_deleted: Generated<number>
    /** For a guest who signed in and turned out to have an account already, that account. */
    merged_into: string | null
    quota_waves: number | null
    quota_storage: number | null
  }>({ participant_id: KEEP, merged_into: KEEP }),
}
