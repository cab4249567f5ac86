// Reads a consistent snapshot of a whole database, in a form that both SQLite and PostgreSQL can load.
import { type RawBuilder, sql } from 'kysely'
import { MiB } from '../../../protocol/limits.ts'
import { allowPauses, type Column, columnsOf, formatOf, rowsOf, tablesOf } from '../db/catalogue.ts'
import { isPostgres, transact } from '../db/dialect.ts'
import type { Database } from '../schema/index.ts'

/** A page ends at whichever limit it reaches first, so that memory use does not grow with the data. */
const PAGE_ROWS = 500
const PAGE_BYTES = MiB

/** The bytes counted for each row, on top of its text and blob columns. */
const ROW_WEIGHT = 32

export type Cell = string | number | Uint8Array | null

export interface DumpPage {
  table: string
  columns: string[]
  rows: Cell[][]
  size: number
}

export interface Dump {
  format: number
  time: number
  /** The sum of the pages' sizes, which are roughly in bytes. */
  size: number
  pages: AsyncIterable<DumpPage>
}

/** A row's rowid in SQLite or ctid in PostgreSQL, with its size. */
interface RowLocator {
  locator: number | string
  size: number
}

function sizeOfRow(columns: Column[]): RawBuilder<number> {
  const lengths = columns
    .filter(({ isLong }) => isLong)
    .map(({ name }) => sql`coalesce(octet_length(${sql.id(name)}), 0)`)
  return sql`${sql.join([sql.lit(ROW_WEIGHT), ...lengths], sql` + `)}`
}

async function* locatorsIn(
  database: Database,
  table: string,
  columns: Column[],
): AsyncGenerator<RowLocator[]> {
  const rest = sql`${sizeOfRow(columns)} as size from ${sql.id(table)}`
  const count = sql.lit(PAGE_ROWS)
  const hasCursor = isPostgres(database)
  if (hasCursor)
    await sql`declare locators no scroll cursor for select ctid as locator, ${rest}`.execute(database)
  for (let last: RowLocator['locator'] | undefined = Number.MIN_SAFE_INTEGER; last !== undefined; ) {
    const locators: RowLocator[] = await rowsOf(
      database,
      hasCursor
        ? sql<RowLocator>`fetch ${count} from locators`
        : sql<RowLocator>`select rowid as locator, ${rest} where rowid > ${last} order by rowid limit ${count}`,
    )
    yield locators
    last = locators.at(-1)?.locator
  }
  if (hasCursor) await sql`close locators`.execute(database)
}

function* inRuns(locators: RowLocator[]): Generator<{ run: Array<RowLocator['locator']>; size: number }> {
  let run: Array<RowLocator['locator']> = []
  let size = 0
  for (const [index, next] of locators.entries()) {
    run.push(next.locator)
    size += next.size
    if (size < PAGE_BYTES && index < locators.length - 1) continue
    yield { run, size }
    run = []
    size = 0
  }
}

/**
 * Throws at the end unless the pages' sizes add up to `total`, so that a dump with missing rows never looks complete.
 */
async function* pagesIn(
  database: Database,
  tables: Map<string, Column[]>,
  total: number,
): AsyncGenerator<DumpPage> {
  let sum = 0
  for (const [table, described] of tables) {
    const columns = described.map(({ name }) => name)
    for await (const locators of locatorsIn(database, table, described)) {
      for (const { run, size } of inRuns(locators)) {
        const condition = isPostgres(database)
          ? sql`ctid = any(cast(${run} as tid[]))`
          : sql`rowid between ${run[0]} and ${run.at(-1)} order by rowid`
        const query = sql<Record<string, Cell>>`select * from ${sql.id(table)} where ${condition}`
        const rows = (await rowsOf(database, query)).map((row) => columns.map((name) => row[name] ?? null))
        if (rows.length !== run.length) throw new Error(`rows of ${table} could not be read`)
        sum += size
        yield { table, columns, rows, size }
      }
    }
  }
  if (sum !== total) throw new Error('some rows could not be read')
}

/** Writers carry on meanwhile, and nothing that they commit is in the dump. */
export function withDump<Result>(database: Database, work: (dump: Dump) => Promise<Result>): Promise<Result> {
  return transact(database, undefined, async (transaction) => {
    if (isPostgres(transaction))
      await sql`set transaction isolation level repeatable read, read only`.execute(transaction)
    await allowPauses(transaction)
    const format = await formatOf(transaction)
    const time = Date.now()
    const tables = new Map<string, Column[]>()
    let size = 0
    for (const table of await tablesOf(transaction)) {
      if (table === 'migrations') continue
      const columns = await columnsOf(transaction, table)
      const query = sql<{
        sum: number | null
      }>`select sum(${sizeOfRow(columns)}) as sum from ${sql.id(table)}`
      size += (await rowsOf(transaction, query))[0]?.sum ?? 0
      tables.set(table, columns)
    }
    return work({ format, time, size, pages: pagesIn(transaction, tables, size) })
  })
}
