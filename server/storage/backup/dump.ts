// Reads a whole database as it is at one moment, in a form that either kind can take in.
import { type RawBuilder, sql } from 'kysely'
import { MiB } from '../../../protocol/limits.ts'
import { allowPauses, type Column, columnsOf, formatOf, rowsOf, tablesOf } from '../db/catalogue.ts'
import { isPostgres, transact } from '../db/dialect.ts'
import type { Database } from '../schema/index.ts'

/** A page ends at whichever comes first, so that memory does not grow with the data. */
const PAGE_ROWS = 500
const PAGE_BYTES = MiB

/** What a row counts for beside its text and bytes. */
const ROW_WEIGHT = 32

export type Cell = string | number | Uint8Array | null

export interface Page {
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
  pages: AsyncIterable<Page>
}

/** Where a row lies, as SQLite's rowid or PostgreSQL's ctid. */
interface Spot {
  spot: number | string
  size: number
}

function sizeOfRow(columns: Column[]): RawBuilder<number> {
  const lengths = columns
    .filter(({ isLong }) => isLong)
    .map(({ name }) => sql`coalesce(octet_length(${sql.id(name)}), 0)`)
  return sql`${sql.join([sql.lit(ROW_WEIGHT), ...lengths], sql` + `)}`
}

async function* spotsIn(database: Database, table: string, columns: Column[]): AsyncGenerator<Spot[]> {
  const rest = sql`${sizeOfRow(columns)} as size from ${sql.id(table)}`
  const count = sql.lit(PAGE_ROWS)
  const hasCursor = isPostgres(database)
  if (hasCursor) await sql`declare spots no scroll cursor for select ctid as spot, ${rest}`.execute(database)
  for (let last: Spot['spot'] | undefined = Number.MIN_SAFE_INTEGER; last !== undefined; ) {
    const spots: Spot[] = await rowsOf(
      database,
      hasCursor
        ? sql<Spot>`fetch ${count} from spots`
        : sql<Spot>`select rowid as spot, ${rest} where rowid > ${last} order by rowid limit ${count}`,
    )
    yield spots
    last = spots.at(-1)?.spot
  }
  if (hasCursor) await sql`close spots`.execute(database)
}

function* inRuns(spots: Spot[]): Generator<{ run: Array<Spot['spot']>; size: number }> {
  let run: Array<Spot['spot']> = []
  let size = 0
  for (const [index, next] of spots.entries()) {
    run.push(next.spot)
    size += next.size
    if (size < PAGE_BYTES && index < spots.length - 1) continue
    yield { run, size }
    run = []
    size = 0
  }
}

/** Throws at the end unless the pages add up, since a dump that lacks rows must never pass for a whole one. */
async function* pagesIn(
  database: Database,
  tables: Map<string, Column[]>,
  total: number,
): AsyncGenerator<Page> {
  let sum = 0
  for (const [table, described] of tables) {
    const columns = described.map(({ name }) => name)
    for await (const spots of spotsIn(database, table, described)) {
      for (const { run, size } of inRuns(spots)) {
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
