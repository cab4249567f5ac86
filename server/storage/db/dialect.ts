// The little in which SQLite and PostgreSQL differ, beyond the search index. All queries are otherwise the same.
import { PostgresAdapter, type RawBuilder, sql } from 'kysely'
import type { Database } from '../schema/index.ts'

/** Well within the time after which PostgreSQL takes a silent transaction for that of a frozen node. */
const KEEP_ALIVE_MS = 5000

export function isPostgres(database: Database): boolean {
  return database.getExecutor().adapter instanceof PostgresAdapter
}

/** Text that only SQLite's planner needs. */
export function hint(database: Database, text: string): RawBuilder<unknown> {
  return sql.raw(isPostgres(database) ? '' : text)
}

/**
 * Does work in a transaction, or in the one that is open. Transactions that name the same lock take turns, as all do
 * in SQLite, so one that reads before it writes must name one.
 */
export function transact<Result>(
  database: Database,
  lock: string | undefined,
  work: (transaction: Database) => Promise<Result>,
): Promise<Result> {
  async function locked(transaction: Database): Promise<Result> {
    if (lock !== undefined && isPostgres(transaction))
      await sql`select pg_advisory_xact_lock(hashtextextended(${lock}, 0))`.execute(transaction)
    return work(transaction)
  }
  return database.isTransaction ? locked(database) : database.transaction().execute(locked)
}

/** Holds one of PostgreSQL's locks while other connections do the work, however long that takes. */
export function holdLock<Result>(
  database: Database,
  lock: string,
  work: () => Promise<Result>,
): Promise<Result> {
  return transact(database, lock, async (transaction) => {
    // A connection that is lost fails the commit, which is where it is reported.
    const beat = setInterval(() => sql`select 1`.execute(transaction).catch(() => {}), KEEP_ALIVE_MS)
    try {
      return await work()
    } finally {
      clearInterval(beat)
    }
  })
}

/** Takes those of the locks that are free, until the transaction ends, and returns them. */
export async function tryLocks(transaction: Database, locks: string[]): Promise<Set<string>> {
  if (!isPostgres(transaction)) return new Set(locks)
  const { rows } = await sql<{ lock: string }>`
    select lock from unnest(cast(${locks} as text[])) as lock
    where pg_try_advisory_xact_lock(hashtextextended(lock, 0))`.execute(transaction)
  return new Set(rows.map(({ lock }) => lock))
}

/**
 * For writing something large. SQLite has one writer, whom a long transaction would keep from the waves, so there the
 * parts are committed one by one and a crash leaves some to sweep. PostgreSQL takes them whole.
 */
export function inParts<Result>(
  database: Database,
  lock: string,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  return isPostgres(database) ? transact(database, lock, work) : work(database)
}

/** For after an erasure, since SQLite's write-ahead log holds old pages as they were. */
export async function dropOldPages(database: Database): Promise<void> {
  if (!isPostgres(database)) await sql`pragma wal_checkpoint(truncate)`.execute(database)
}
