import type { SchemaModule } from 'kysely'
import { key, partOf, required, zero } from '../columns.ts'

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
