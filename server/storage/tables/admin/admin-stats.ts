import { type RawBuilder, sql } from 'kysely'
import type { Listing, StorageReport } from '../../../../protocol/admin.ts'
import type { Manifest } from '../../../../protocol/manifest.ts'
import type { PackageEntry, PersonEntry, WaveEntry } from '../../../../protocol/routes/admin.ts'
import type { Database } from '../../schema/index.ts'
import { storageUsedBy, wavesOwnedBy } from '../people/account-statuses.ts'

export const ITEMS_PER_LISTING = 50

/** Leaves out the authors of imports, deleted people, and guests who have become someone else. */
const IS_LISTED = sql<boolean>`imported_into is null and coalesce(is_deleted, 0) = 0 and merged_into is null`

export interface ListQuery {
  /** Text to find in a name, a title, an email or an id. */
  q?: string
  after?: number
}

/**
 * Builds one page of a listing. Query one row more than a page holds: the extra row shows that there is a next page.
 */
export function listingOf<Row, Item>(rows: Row[], after: number, toItem: (row: Row) => Item): Listing<Item> {
  return {
    items: rows.slice(0, ITEMS_PER_LISTING).map(toItem),
    next: rows.length > ITEMS_PER_LISTING ? after + ITEMS_PER_LISTING : undefined,
  }
}

function foundIn(columns: string[], text: string): RawBuilder<boolean> {
  const pattern = `%${text.replace(/[!%_]/g, '!$&')}%`
  const tests = columns.map((column) => sql`lower(${sql.ref(column)}) like lower(${pattern}) escape '!'`)
  return sql`(${sql.join(tests, sql` or `)})`
}

/** Server-wide lists and totals for admins, newest first. Nothing here reads the content of waves. */
export class AdminStats {
  constructor(private readonly database: Database) {}

  async people({ q = '', after = 0 }: ListQuery): Promise<Listing<PersonEntry>> {
    const page = this.database
      .selectFrom('participants')
      .leftJoin('standings', 'standings.participant_id', 'participants.id')
      .leftJoin('identities', 'identities.participant_id', 'participants.id')
      .leftJoin('robots', 'robots.participant_id', 'participants.id')
      .select(['participants.id', 'name', 'created_at', 'issuer', 'email', 'made_by'])
      .select(['is_admin', 'is_blocked', 'quota_waves', 'quota_storage'])
      .where(IS_LISTED)
      .where(foundIn(['participants.id', 'name', 'email'], q))
      .orderBy('created_at', 'desc')
      .orderBy('participants.id')
      .limit(ITEMS_PER_LISTING + 1)
      .offset(after)
    const id = sql.ref<string>('page.id')
    const rows = await this.database
      .selectFrom(page.as('page'))
      .selectAll()
      .select([wavesOwnedBy(id).as('waves'), storageUsedBy(id).as('storage')])
      .orderBy('created_at', 'desc')
      .orderBy('id')
      .execute()
    return listingOf(rows, after, (row) => ({
      id: row.id,
      name: row.name,
      kind: row.made_by ? 'robot' : row.issuer ? 'signed-in' : 'guest',
      email: row.email,
      isAdmin: row.is_admin === 1,
      isBlocked: row.is_blocked === 1,
      waves: row.waves,
      storage: row.storage,
      quota: { waves: row.quota_waves, storage: row.quota_storage },
      createdAt: new Date(row.created_at).toISOString(),
    }))
  }

  async waves({ q = '', after = 0 }: ListQuery): Promise<Listing<WaveEntry>> {
    // The page is picked first, or SQLite would add up every wave's log before sorting.
    const page = this.database
      .selectFrom('waves')
      .select(['id', 'title', 'created_at'])
      .where(foundIn(['id', 'title'], q))
      .where('id', 'in', this.database.selectFrom('members').select('wave_id'))
      .orderBy('created_at', 'desc')
      .orderBy('id')
      .limit(ITEMS_PER_LISTING + 1)
      .offset(after)
    const rows = await this.database
      .selectFrom(page.as('page'))
      .selectAll()
      .select([
        sql<string | null>`(select name from members join participants on participants.id = participant_id
          where wave_id = page.id and role = 'owner' order by position limit 1)`.as('owner'),
        sql<number>`(select count(*) from members where wave_id = page.id)`.as('participants'),
        sql<number>`(select coalesce(max(version), 0) from log where wave_id = page.id)`.as('versions'),
        sql<number>`(select coalesce(sum(length(bytes)), 0) from log where wave_id = page.id)
          + (select coalesce(sum(size), 0) from attachments where wave_id = page.id)`.as('storage'),
      ])
      .orderBy('created_at', 'desc')
      .orderBy('id')
      .execute()
    return listingOf(rows, after, ({ created_at, ...wave }) => ({
      ...wave,
      createdAt: new Date(created_at).toISOString(),
    }))
  }

  async packages({ q = '', after = 0 }: ListQuery): Promise<Listing<PackageEntry>> {
    const rows = await this.database
      .selectFrom('packages')
      .leftJoin('participants', 'participants.id', 'uploaded_by')
      .leftJoin('blocked_packages', 'blocked_packages.package_id', 'packages.id')
      .select(['packages.id', 'manifest', 'name as uploadedBy', 'blocked_packages.package_id as blocked'])
      .select([
        sql<number>`(select count(*) from instances
          where instances.package_id = packages.id and removed_at is null)`.as('instances'),
        sql<number>`(select coalesce(sum(length(bytes)), 0) from package_chunks
          where package_chunks.package_id = packages.id)`.as('storage'),
      ])
      .where(foundIn(['packages.id', 'manifest', 'name'], q))
      .orderBy('packages.created_at', 'desc')
      .orderBy('packages.id')
      .limit(ITEMS_PER_LISTING + 1)
      .offset(after)
      .execute()
    return listingOf(rows, after, ({ manifest, blocked, ...rest }) => ({
      ...rest,
      title: (JSON.parse(manifest) as Manifest).title,
      isBlocked: blocked !== null,
    }))
  }

  storage(): Promise<StorageReport> {
    const bytesIn = (table: string): RawBuilder<number> =>
      sql`(select coalesce(sum(length(bytes)), 0) from ${sql.table(table)})`
    return this.database
      .selectNoFrom([
        sql<number>`(select count(*) from participants left join standings on participant_id = id
          where ${IS_LISTED})`.as('people'),
        sql<number>`(select count(distinct wave_id) from members)`.as('waves'),
        bytesIn('log').as('history'),
        sql<number>`${bytesIn('snapshots')} + ${bytesIn('stills')}`.as('snapshots'),
        sql<number>`(select coalesce(sum(size), 0) from attachments)`.as('attachments'),
        bytesIn('package_chunks').as('packages'),
      ])
      .executeTakeFirstOrThrow()
  }
}
