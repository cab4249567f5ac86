import { openSqlite } from './sqlite.ts'
import { createStore, type Store } from './store.ts'

/** Where a server's data is: in PostgreSQL if there is a URL, and otherwise in the folder. */
export interface Location {
  data: string
  databaseUrl?: URL
}

/** Connections that hold a lock while others do the work. Taken from the same pool, they could leave none for it. */
const LOCK_CONNECTIONS = 4

export async function openStore(
  { data, databaseUrl }: Location,
  options?: { alongside: boolean },
): Promise<Store> {
  const postgres = databaseUrl && (await import('./postgres.ts'))
  const database = await (postgres ? postgres.openPostgres(databaseUrl) : openSqlite(data, options))
  return createStore(database, postgres?.connectPostgres(databaseUrl as URL, LOCK_CONNECTIONS)).catch(
    async (error: unknown) => {
      await database.destroy()
      throw error
    },
  )
}
