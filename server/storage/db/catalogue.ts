// Reads a database's own catalogue, so that backups need no list of tables that could go out of date.
import { type RawBuilder, sql } from 'kysely'
import type { Database } from '../schema/index.ts'
import { isPostgres } from './dialect.ts'

export interface Column {
  name: string
  /** Text or bytes, whose size has no bound. */
  isLong: boolean
}

export async function rowsOf<Row>(database: Database, query: RawBuilder<Row>): Promise<Row[]> {
  return (await query.execute(database)).rows
}

/** Leaves out SQLite's search index, which triggers fill from `texts`. */
export async function tablesOf(database: Database): Promise<string[]> {
  const query = isPostgres(database)
    ? sql<{ name: string }>`select tablename as name from pg_tables where schemaname = current_schema()`
    : sql<{ name: string }>`select name from pragma_table_list
        where schema = 'main' and type = 'table' and name not glob 'sqlite_*'`
  return (await rowsOf(database, query)).map(({ name }) => name).sort()
}

export async function columnsOf(database: Database, table: string): Promise<Column[]> {
  type Described = { name: string; type: string }
  const query = isPostgres(database)
    ? sql<Described>`select column_name as name, data_type as type from information_schema.columns
        where table_schema = current_schema() and table_name = ${table} order by ordinal_position`
    : sql<Described>`select name, type from pragma_table_info(${table})`
  return (await rowsOf(database, query)).map(({ name, type }) => ({ name, isLong: /text|bytea/i.test(type) }))
}

/** How many migrations the database has had. An empty one has had none. */
export async function formatOf(database: Database): Promise<number> {
  if (!(await tablesOf(database)).includes('migrations')) return 0
  const query = sql<{ version: number | null }>`select max(version) as version from migrations`
  return (await rowsOf(database, query))[0]?.version ?? 0
}

/** Turns off PostgreSQL's idle timeout, for a transaction that does slow file I/O between its queries. */
export async function allowPauses(transaction: Database): Promise<void> {
  if (isPostgres(transaction))
    await sql`set local idle_in_transaction_session_timeout = 0`.execute(transaction)
}
