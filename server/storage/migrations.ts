import { sql } from 'kysely'
import { StartupError } from '../startup-error.ts'
import { transact } from './dialect.ts'
import { createTables } from './first-format.ts'
import type { Database } from './schema.ts'

/** The format's version is the length of this list. Append to it; a released step never changes. */
const MIGRATIONS = [createTables]

/** Brings the database to this version's format in one transaction, or leaves it as it was. */
export async function migrate(database: Database): Promise<void> {
  await transact(database, 'migrations', async (transaction) => {
    await sql`create table if not exists migrations (version integer primary key)`.execute(transaction)
    const { rows } = await sql<{
      version: number | null
    }>`select max(version) as version from migrations`.execute(transaction)
    const current = rows[0]?.version ?? 0
    if (current > MIGRATIONS.length) {
      throw new StartupError(
        `The database is from a newer version of Wavehost (format ${current}, and this version reads up to ${MIGRATIONS.length}), so upgrade Wavehost to open it.`,
      )
    }
    for (const [index, step] of MIGRATIONS.entries()) {
      if (index < current) continue
      await step(transaction)
      await sql`insert into migrations (version) values (${index + 1})`.execute(transaction)
    }
  })
}
