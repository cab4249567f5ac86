import type { Logger } from 'pino'
import { StartupError } from '../base/startup-error.ts'
import type { Location } from './db/location.ts'
import type { Migration } from './db/migrate.ts'
import { openSqlite } from './db/sqlite.ts'
import { MIGRATIONS } from './migrations/index.ts'
import type { Database } from './schema/index.ts'
import { createStore, type Store } from './store.ts'

/**
 * The size of a separate pool for holding locks. In the main pool, lock holders could leave no connection for their
 * work.
 */
const LOCK_CONNECTIONS = 4

export async function openStore(
  { data, databaseUrl, logger }: Location & { logger?: Logger },
  { alongside = false, steps = MIGRATIONS }: { alongside?: boolean; steps?: Migration[] } = {},
): Promise<Store> {
  async function prepare(older: Database): Promise<void> {
    if (alongside)
      throw new StartupError('The data is in an older format, so start this version’s server on it first.')
    await (await import('./backup/backup.ts')).keepSafetyCopy(older, data, steps.length)
  }
  const upgrade = { steps, prepare }
  const postgres = databaseUrl && (await import('./db/postgres.ts'))
  const database = await (postgres
    ? postgres.openPostgres(databaseUrl, upgrade, logger)
    : openSqlite(data, upgrade, { alongside }))
  return createStore(
    database,
    postgres?.connectPostgres(databaseUrl as URL, LOCK_CONNECTIONS, { logger }),
  ).catch(async (error: unknown) => {
    await database.destroy()
    throw error
  })
}
