import type { Generated } from 'kysely'
import type { Role } from '../../../protocol/roles.ts'
import type { Time } from './table.ts'
import { KEEP, NO_PEOPLE, table } from './table.ts'

export const WAVE_TABLES = {
  waves: table<{
    id: string
    title: string
    created_at: Time
    /** The version up to which `activity` and `texts` reflect the log. */
    digested: Generated<number>
    /** Counts changes to the roster, so that the other nodes of a cluster know when to read it again. */
    revision: Generated<number>
  }>(NO_PEOPLE),

  members: table<{
    wave_id: string
    participant_id: string
    role: Role
    position: number
    joined_at: Time
    /** They have read everything up to this version, and beyond it what `read_marks` says. */
    read_up_to: Generated<number>
    pinned: Generated<number>
    muted: Generated<number>
    archived: Generated<number>
  }>({
    // `Waves.transferMembership` and `Waves.withdraw` go wave by wave, since each wave must keep an owner.
    participant_id: { onMerge: 'custom', onDelete: 'custom' },
  }),

  /** People who are named in a wave and are not in it: they have left, or came with an import. */
  absentees: table<{ wave_id: string; participant_id: string; known_as: string | null }>({
    participant_id: KEEP,
    known_as: KEEP,
  }),

  invites: table<{
    code: string
    wave_id: string
    role: Role
    created_by: string
    created_at: Time
    expires_at: Time | null
  }>({ created_by: { onMerge: 'reassign', onDelete: 'delete' } }),

  /** Links that no longer work for someone, because an owner has since removed them or set their role. */
  spent_invites: table<{ code: string; participant_id: string }>({
    participant_id: { onMerge: { reassignUnlessDuplicate: 'code' }, onDelete: 'keep' },
  }),

  attachments: table<{
    wave_id: string
    id: string
    name: string
    size: number
    uploaded_by: string
    created_at: Time
  }>({
    // `PersonalData.deleteAttachments` deletes each file together with its chunks.
    uploaded_by: { onMerge: 'reassign', onDelete: 'custom' },
  }),

  attachment_chunks: table<{ wave_id: string; attachment_id: string; position: number; bytes: Uint8Array }>(
    NO_PEOPLE,
  ),

  publications: table<{ code: string; wave_id: string; instance_id: string | null }>(NO_PEOPLE),
}
