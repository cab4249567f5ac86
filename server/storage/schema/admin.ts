import type { AuditAction } from '../../../protocol/admin.ts'
import type { Time } from './table.ts'
import { KEEP, NO_PEOPLE, table } from './table.ts'

export type AdminJobKind = 'sign-out' | 'delete-person' | 'delete-wave' | 'refresh-package'

export const ADMIN_TABLES = {
  /** The server's id, and the epoch, which changes at each restore from a backup. */
  settings: table<{ name: string; value: string }>(NO_PEOPLE),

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
