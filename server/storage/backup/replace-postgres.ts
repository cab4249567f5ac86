import { sql } from 'kysely'
import { newId } from '../../base/ids.ts'
import { StartupError } from '../../base/startup-error.ts'
import { allowPauses, rowsOf, tablesOf } from '../db/catalogue.ts'
import { transact } from '../db/dialect.ts'
import { describeDatabase } from '../db/location.ts'
import { checkEncoding, NODE_NAME, withPostgres } from '../db/postgres.ts'
import type { Replacement } from './load.ts'

/**
 * Replaces the data in one transaction, which a starting node waits for. Returns where the old tables were moved to.
 */
export function replacePostgres(url: URL, { fill, onOccupied }: Replacement): Promise<string | undefined> {
  return withPostgres(url, (database) =>
    transact(database, 'migrations', async (transaction) => {
      await checkEncoding(transaction, url)
      await allowPauses(transaction)
      const nodes = sql`select 1 from pg_stat_activity
        where datname = current_database() and application_name = ${NODE_NAME} and pid <> pg_backend_pid()`
      if ((await rowsOf(transaction, nodes)).length > 0)
        throw new StartupError(
          `A Wavehost server is using ${describeDatabase(url)}, so stop every node first.`,
        )

      const tables = await tablesOf(transaction)
      const aside = `replaced_${new Date().toISOString().slice(0, 10).replaceAll('-', '_')}_${newId().slice(0, 6)}`
      if (tables.length > 0) {
        onOccupied()
        await sql`create schema ${sql.id(aside)}`.execute(transaction)
      }
      for (const table of tables)
        await sql`alter table ${sql.id(table)} set schema ${sql.id(aside)}`.execute(transaction)
      await fill(transaction)
      return tables.length > 0 ? `the schema ${aside}` : undefined
    }),
  )
}
