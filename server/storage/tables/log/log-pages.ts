import { setImmediate } from 'node:timers/promises'
import { type RawBuilder, sql } from 'kysely'
import { CHUNK_BYTES } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'

/** Most entries are small, and a load or a seek reads thousands of them. */
const MAX_ROWS = 1000

interface LogQuery {
  /** The table and the conditions that select the entries, as in `log where …`. */
  source: RawBuilder<unknown>
  columns: readonly string[]
  /** The column that may be large, whose size limits a page. */
  content: 'bytes' | 'changes'
  after: number
  upTo: number
}

/**
 * Yields the entries with `after < version <= upTo`, in pages of limited rows and bytes. Other work runs between pages.
 */
export async function* pagesOfLog<Row extends { version: number }>(
  database: Database,
  { source, columns, content, after, upTo }: LogQuery,
): AsyncGenerator<Row[]> {
  const between = (last: number, end: number): RawBuilder<unknown> =>
    sql`${source} and version > ${last} and version <= ${end} order by version limit ${MAX_ROWS}`

  for (let last = after; last < upTo; await setImmediate()) {
    const {
      rows: [cut],
    } = await sql<{ version: number }>`
      select version from (
        select version, sum(octet_length(${sql.ref(content)})) over (order by version rows unbounded preceding) as total
        from ${between(last, upTo)}
      ) as totals where total >= ${CHUNK_BYTES} limit 1`.execute(database)
    const { rows } = await sql<Row>`
      select ${sql.join(columns.map((column) => sql.ref(column)))} from ${between(last, cut?.version ?? upTo)}`.execute(
      database,
    )
    const end = rows.at(-1)
    if (!end) return
    yield rows
    if (end.version === upTo || (!cut && rows.length < MAX_ROWS)) return
    last = end.version
  }
}
