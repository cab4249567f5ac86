import type { Generated } from 'kysely'
import type { Time } from './table.ts'
import { DELETE, KEEP, NO_PEOPLE, table } from './table.ts'

export const GADGET_TABLES = {
  packages: table<{ id: string; manifest: string; uploaded_by: string | null; created_at: Time }>({
    // `PersonalData.deletePackages` keeps, without an uploader, those that others use.
    uploaded_by: { onMerge: 'reassign', onDelete: 'custom' },
  }),

  package_chunks: table<{ package_id: string; path: string; position: number; bytes: Uint8Array }>(NO_PEOPLE),

  /** A row outlasts its package, so that the same files cannot be uploaded again. */
  blocked_packages: table<{ package_id: string }>(NO_PEOPLE),

  galleries: table<{ participant_id: string; package_id: string; time: Time }>({
    participant_id: { onMerge: { reassignUnlessDuplicate: 'package_id' }, onDelete: 'delete' },
  }),

  instances: table<{
    id: string
    wave_id: string
    package_id: string
    position: number
    added_by: string
    added_at: Time
    removed_at: Time | null
    network_open: Generated<number>
  }>({ added_by: KEEP }),

  /** The package that an instance ran up to a version, before it was moved to another. */
  earlier_packages: table<{ wave_id: string; instance_id: string; until: number; package_id: string }>(
    NO_PEOPLE,
  ),

  /** `entries` is JSON, which can hold the NULs that a text column cannot. */
  private_states: table<{ wave_id: string; instance_id: string; participant_id: string; entries: string }>({
    participant_id: DELETE,
  }),
}
