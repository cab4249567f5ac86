import { StartupError } from '../../base/startup-error.ts'
import { describeLocation, type Location } from '../db/location.ts'
import { withSqlite } from '../db/sqlite.ts'
import { withDump } from './dump.ts'
import { failedTo } from './failure.ts'
import { withBackup } from './file.ts'
import { beginEpoch, load, type Replacement } from './load.ts'
import { withDumpProgress } from './progress.ts'
import { replacePostgres } from './replace-postgres.ts'
import { replaceSqlite } from './replace-sqlite.ts'

/** Returns the end of a sentence that says where the data went. */
async function put(
  { data, databaseUrl }: Location,
  replace: boolean,
  fill: Replacement['fill'],
): Promise<string> {
  const place = describeLocation({ data, databaseUrl })
  const onOccupied = (): void => {
    if (replace) return
    throw new StartupError(
      `${place} already holds data, so choose an empty place, or add --replace to set that data aside.`,
    )
  }
  const aside = await (databaseUrl
    ? replacePostgres(databaseUrl, { fill, onOccupied })
    : replaceSqlite(data, { fill, onOccupied }))
  return `${place}.${aside ? `\nWhat was there before is now in ${aside}.` : ''}`
}

export function restore(path: string, location: Location, replace: boolean): Promise<string> {
  return withBackup(path, async (dump) => {
    const outcome = await put(location, replace, async (transaction) => {
      await load(transaction, withDumpProgress('Restoring', dump))
      await beginEpoch(transaction)
    })
    return `Restored the backup of ${new Date(dump.time).toISOString()} into ${outcome}`
  }).catch(failedTo(`restore ${path}`))
}

/** The folder is locked during the copy, so no write is missed and there is no need for a new epoch. */
export async function moveToPostgres(location: Location, replace: boolean): Promise<string> {
  if (!location.databaseUrl) throw new StartupError('Say which PostgreSQL to move to, with --database-url.')
  const outcome = await withSqlite(
    location.data,
    (source) =>
      withDump(source, (dump) =>
        put(location, replace, (transaction) => load(transaction, withDumpProgress('Moving', dump))),
      ),
    { alone: true },
  ).catch(failedTo(`move ${location.data}`))
  return `Copied ${location.data} into ${outcome}\nStart the server with --database-url from now on. The folder is unchanged.`
}
