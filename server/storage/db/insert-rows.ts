import { CompiledQuery } from 'kysely'
import type { Database, Schema } from '../schema/index.ts'
import { isPostgres } from './dialect.ts'
import { pagesOf } from './pages.ts'

/**
 * Inserts with raw SQL. It is for the commit path, where building a query with Kysely would cost more than running it.
 */
export async function insertRows(
  database: Database,
  table: keyof Schema,
  columns: string[],
  rows: unknown[][],
): Promise<void> {
  const start = `insert into ${table} (${columns.map((name) => `"${name}"`).join(', ')}) values `
  for (const page of pagesOf(rows)) {
    let count = 0
    const values = isPostgres(database)
      ? page.map((row) => `(${row.map(() => `$${++count}`).join()})`)
      : Array(page.length).fill(`(${columns.map(() => '?').join()})`)
    await database.executeQuery(CompiledQuery.raw(start + values.join(), ([] as unknown[]).concat(...page)))
  }
}
