import type { AuditAction, Listing } from '../../../../protocol/admin.ts'
import type { AuditEntry } from '../../../../protocol/routes/admin.ts'
import { transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'
import { ITEMS_PER_LISTING, listingOf } from './admin-stats.ts'

/** Who has signed in, and what admins have done. It holds ids and no names, so a deletion need not rewrite it. */
export class Audit {
  constructor(private readonly database: Database) {}

  /** An actor of `null` is the command line. */
  async record(actor: string | null, action: AuditAction, subject?: string, detail?: string): Promise<void> {
    await transact(this.database, 'audit', (transaction) => {
      const serial = transaction
        .selectFrom('audit')
        .select((column) =>
          column(column.fn.coalesce(column.fn.max('serial'), column.lit(0)), '+', 1).as('next'),
        )
      return transaction
        .insertInto('audit')
        .values({ serial, time: Date.now(), actor, action, subject, detail })
        .execute()
    })
  }

  /** Newest first. */
  async list(after = 0): Promise<Listing<AuditEntry>> {
    const rows = await this.database
      .selectFrom('audit')
      .leftJoin('participants as doer', 'doer.id', 'actor')
      .leftJoin('participants as other', 'other.id', 'subject')
      .select(['time', 'actor', 'action', 'subject', 'detail'])
      .select(['doer.name as actorName', 'other.name as subjectName'])
      .orderBy('serial', 'desc')
      .limit(ITEMS_PER_LISTING + 1)
      .offset(after)
      .execute()
    return listingOf(rows, after, (row) => ({ ...row, time: new Date(row.time).toISOString() }))
  }
}
