import type { Generated, SchemaModule } from 'kysely'
import type { AuditAction } from '../../../../protocol/admin.ts'
import { key, partOf, required, zero } from '../columns.ts'

export type AdminJobKind = 'sign-out' | 'delete-person' | 'delete-wave' | 'refresh-package'

export interface AccountTables {
  /** `email` is there only if the provider has verified it. */
  identities: { participant_id: string; issuer: string; subject: string; email: string | null }
  /** Someone without a row has all the defaults. */
  standings: {
    participant_id: string
    is_admin: Generated<number>
    is_blocked: Generated<number>
    is_deleted: Generated<number>
    /** For a guest who signed in and turned out to be someone who was here already. */
    merged_into: string | null
    quota_waves: number | null
    quota_storage: number | null
  }
  /** A row outlasts its package, so that the same files cannot be uploaded again. */
  blocked_packages: { package_id: string }
  audit: {
    serial: number
    time: number
    actor: string | null
    action: AuditAction
    subject: string | null
    detail: string | null
  }
  /** What an admin has decided and a server has yet to carry out. */
  errands: { id: string; kind: AdminJobKind; subject: string; failed_at: number | null }
}

export async function createAccountTables(schema: SchemaModule): Promise<void> {
  const statements = [
    schema
      .createTable('identities')
      .addColumn('participant_id', 'text', (column) => partOf('participants.id')(column).primaryKey())
      .addColumn('issuer', 'text', required)
      .addColumn('subject', 'text', required)
      .addColumn('email', 'text')
      .addUniqueConstraint('identities_by_subject', ['issuer', 'subject']),
    schema
      .createTable('standings')
      .addColumn('participant_id', 'text', (column) => partOf('participants.id')(column).primaryKey())
      .addColumn('is_admin', 'integer', zero)
      .addColumn('is_blocked', 'integer', zero)
      .addColumn('is_deleted', 'integer', zero)
      .addColumn('merged_into', 'text')
      .addColumn('quota_waves', 'bigint')
      .addColumn('quota_storage', 'bigint'),
    schema.createTable('blocked_packages').addColumn('package_id', 'text', key),
    schema
      .createTable('audit')
      .addColumn('serial', 'bigint', key)
      .addColumn('time', 'bigint', required)
      .addColumn('actor', 'text')
      .addColumn('action', 'text', required)
      .addColumn('subject', 'text')
      .addColumn('detail', 'text'),
    schema
      .createTable('errands')
      .addColumn('id', 'text', key)
      .addColumn('kind', 'text', required)
      .addColumn('subject', 'text', required)
      .addColumn('failed_at', 'bigint'),
    schema.createIndex('attachments_by_uploader').on('attachments').column('uploaded_by'),
    schema.createIndex('packages_by_uploader').on('packages').column('uploaded_by'),
  ]
  for (const statement of statements) await statement.execute()
}
