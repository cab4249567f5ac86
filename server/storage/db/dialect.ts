// The differences between SQLite and PostgreSQL, apart from the search index. All other queries are the same for both.
import { PostgresAdapter, type RawBuilder, sql } from 'kysely'
import type { Database } from '../schema/index.ts'

/** Well below PostgreSQL's idle-in-transaction timeout, which is there to release the locks of a frozen node. */
const KEEP_ALIVE_MS = 5000

export function isPostgres(database: Database): boolean {
  return database.getExecutor().adapter instanceof PostgresAdapter
}

/** A query planner hint for SQLite. It is empty for PostgreSQL. */
export function hint(database: Database, text: string): RawBuilder<unknown> {
  return sql.raw(isPostgres(database) ? '' : text)
}

/**
 * Runs `work` in a new transaction, or in the one that is open. Transactions that name the same lock run one at a time,
 * as all do in SQLite. So one that reads before it writes must name a lock.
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

/** Holds a PostgreSQL advisory lock for as long as `work` runs on other connections. */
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

/** Takes whichever of the locks are free, and returns them. They are held until the transaction ends. */
export async function tryLocks(transaction: Database, locks: string[]): Promise<Set<string>> {
  if (!isPostgres(transaction)) return new Set(locks)
  const { rows } = await sql<{ lock: string }>`
    select lock from unnest(cast(${locks} as text[])) as lock
    where pg_try_advisory_xact_lock(hashtextextended(lock, 0))`.execute(transaction)
  return new Set(rows.map(({ lock }) => lock))
}

/**
 * For large writes. On PostgreSQL, `work` runs in one transaction. SQLite has a single writer, and a long transaction
 * would block every wave, so there each statement commits by itself and a crash can leave parts to clean up.
 */
export function inParts<Result>(
  database: Database,
  lock: string,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  return isPostgres(database) ? transact(database, lock, work) : work(database)
}

/** Truncates SQLite's write-ahead log, which would otherwise keep old copies of erased rows. */
export async function dropOldPages(database: Database): Promise<void> {
  if (!isPostgres(database)) await sql`pragma wal_checkpoint(truncate)`.execute(database)
}
