import { sql } from 'kysely'
import { StartupError } from '../../base/startup-error.ts'
import type { Database } from '../schema/index.ts'
import { allowPauses, formatOf } from './catalogue.ts'
import { isPostgres, transact } from './dialect.ts'

export type Migration = (transaction: Database) => Promise<void>

export interface Upgrade {
  steps: Migration[]
  /** Called before data in an older format is migrated. If it rejects, the data is left unchanged. */
  prepare(database: Database): Promise<void>
}

export function refuseNewer(what: string, format: number, steps: Migration[]): void {
  if (format <= steps.length) return
  throw new StartupError(
    `The ${what} is from a newer version of Wavehost (format ${format}, and this version reads up to ${steps.length}), so upgrade Wavehost to open it.`,
  )
}

export async function applySteps(transaction: Database, steps: Migration[], done: number): Promise<void> {
  await sql`create table if not exists migrations (version integer primary key)`.execute(transaction)
  for (const [index, step] of steps.entries()) {
    if (index < done) continue
    await step(transaction)
    await sql`insert into migrations (version) values (${index + 1})`.execute(transaction)
  }
}

/** Brings the database to this version's format in one transaction, or leaves it as it was. */
export async function migrate(database: Database, { steps, prepare }: Upgrade): Promise<void> {
  await transact(database, 'migrations', async (transaction) => {
    const format = await formatOf(transaction)
    refuseNewer('database', format, steps)
    if (format === steps.length) return
    if (format === 0) return applySteps(transaction, steps, 0)

    await allowPauses(transaction)
    // Older nodes may still be writing to PostgreSQL, so there the safety copy needs a transaction of its own. SQLite
    // has only one connection.
    await prepare(isPostgres(database) ? database : transaction)
    await applySteps(transaction, steps, format).catch((error: Error) => {
      throw new StartupError(
        `The database could not be brought from format ${format} to ${steps.length} (${error.message}). It is unchanged, so the earlier version of Wavehost still opens it.`,
      )
    })
  })
}
