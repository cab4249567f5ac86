import type { AuditAction } from '../../../protocol/admin.ts'
import type { Time } from './table.ts'
import { KEEP, table } from './table.ts'

export type AdminJobKind = 'sign-out' | 'delete-person' | 'delete-wave' | 'refresh-package'

export const ADMIN_TABLES = {
  /**
   * The server's id; the epoch, which changes at each restore from a backup; and the claims of each person's last
   * sign-in, which `Identities.deleteClaims` deletes.
   */
  settings: table<{ name: string; value: string }>({ name: { onMerge: 'keep', onDelete: 'custom' } }),

  audit: table<{
    serial: number
    time: Time
    actor: string | null
    action: AuditAction
    subject: string | null
    detail: string | null
  }>({ actor: KEEP, subject: KEEP }),

  /** Admin jobs: what an admin has decided and a server has yet to carry out. */
  errands: table<{ id: string; kind: AdminJobKind; subject: string; failed_at: Time | null }>({
    subject: KEEP,
  }),
}
