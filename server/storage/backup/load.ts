// Fills an empty database from a dump.
import { sql } from 'kysely'
import { newId } from '../../base/ids.ts'
import { rowsOf, tablesOf } from '../db/catalogue.ts'
import { isPostgres } from '../db/dialect.ts'
import { applySteps, refuseNewer } from '../db/migrate.ts'
import { MIGRATIONS } from '../migrations/index.ts'
import type { Database } from '../schema/index.ts'
import type { Dump } from './dump.ts'

/** The callbacks for replacing a database's contents. */
export interface Replacement {
  /** Called before anything is changed, if there is data already. It throws to cancel the replacement. */
  onOccupied(): void
  fill(transaction: Database): Promise<void>
}

async function insert(database: Database, { pages }: Dump): Promise<void> {
  // A migration may have put rows in, which the dump has too.
  for (const table of await tablesOf(database))
    if (table !== 'migrations') await sql`delete from ${sql.id(table)}`.execute(database)
  for await (const { table, columns, rows } of pages) {
    const names = sql.join(columns.map((name) => sql.id(name)))
    // SQLite gets one row at a time, since each distinct statement is cached together with its last parameters.
    for (const group of isPostgres(database) ? [rows] : rows.map((row) => [row])) {
      const values = sql.join(group.map((row) => sql`(${sql.join(row)})`))
      await sql`insert into ${sql.id(table)} (${names}) values ${values}`.execute(database)
    }
  }
}

/**
 * Drops the foreign keys, and adds them again once all rows are in, which checks them. So tables can come in any order.
 */
async function fillPostgres(database: Database, dump: Dump): Promise<void> {
  const keys = await rowsOf(
    database,
    sql<{ table: string; name: string; definition: string }>`
      select relname as table, conname as name, pg_get_constraintdef(pg_constraint.oid) as definition
      from pg_constraint join pg_class on pg_class.oid = conrelid join pg_namespace on pg_namespace.oid = connamespace
      where contype = 'f' and nspname = current_schema()`,
  )
  for (const { table, name } of keys)
    await sql`alter table ${sql.id(table)} drop constraint ${sql.id(name)}`.execute(database)
  await insert(database, dump)
  for (const { table, name, definition } of keys)
    await sql`alter table ${sql.id(table)} add constraint ${sql.id(name)} ${sql.raw(definition)}`.execute(
      database,
    )

  const serials = await rowsOf(
    database,
    sql<{
      table: string
      name: string
    }>`select table_name as table, column_name as name from information_schema.columns
      where table_schema = current_schema() and (column_default like 'nextval(%' or is_identity = 'YES')`,
  )
  for (const { table, name } of serials) {
    await sql`select setval(pg_get_serial_sequence(${table}, ${name}), max(${sql.id(name)}))
      from ${sql.id(table)}`.execute(database)
  }
  for (const table of await tablesOf(database)) await sql`analyze ${sql.id(table)}`.execute(database)
}

/** The connection must have foreign keys switched off. */
async function fillSqlite(database: Database, dump: Dump): Promise<void> {
  await insert(database, dump)
  const [orphan] = await rowsOf(
    database,
    sql<{ table: string }>`select * from pragma_foreign_key_check limit 1`,
  )
  if (orphan) throw new Error(`a row of ${orphan.table} refers to one that is missing`)
}

/** Creates and fills the tables in the dump's own format. The next start migrates them as usual. */
export async function load(transaction: Database, dump: Dump): Promise<void> {
  refuseNewer('data', dump.format, MIGRATIONS)
  await applySteps(transaction, MIGRATIONS.slice(0, dump.format), 0)
  await (isPostgres(transaction) ? fillPostgres : fillSqlite)(transaction, dump)
}

/**
 * Starts a new epoch, which tells pages that the data has been restored. The server also stops writing under its
 * earlier client ids, because clients may hold different content at those ids' next clocks.
 */
export async function beginEpoch(database: Database): Promise<void> {
  await database.deleteFrom('settings').where('name', '=', 'epoch').execute()
  await database.insertInto('settings').values({ name: 'epoch', value: newId() }).execute()
  await database.updateTable('clients').set({ http: 0 }).where('http', '=', 1).execute()
}
