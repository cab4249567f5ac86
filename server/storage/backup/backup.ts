import { existsSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { StartupError } from '../../base/startup-error.ts'
import type { Location } from '../db/location.ts'
import { withSqlite } from '../db/sqlite.ts'
import type { Database } from '../schema/index.ts'
import { withDump } from './dump.ts'
import { failedTo } from './failure.ts'
import { isBackup, writeBackup } from './file.ts'
import { inMegabytes, withDumpProgress } from './progress.ts'

async function refuseToOverwrite(path: string, replace: boolean): Promise<void> {
  if (!existsSync(path)) return
  if (!(await isBackup(path)))
    throw new StartupError(`${path} exists and is not a backup, so choose another name.`)
  if (!replace) throw new StartupError(`${path} exists already, so choose another name or add --replace.`)
}

/** Copies the data in whatever format it has, since the server that is using it may be of another version. */
export async function backUp(
  path: string,
  { data, databaseUrl }: Location,
  replace: boolean,
): Promise<string> {
  const copy = (database: Database): Promise<number> =>
    withDump(database, (dump) => {
      if (dump.format > 0) return writeBackup(path, withDumpProgress('Backing up', dump))
      throw new StartupError(
        `There is no Wavehost data there, so check ${databaseUrl ? '--database-url' : '--data'}.`,
      )
    })
  try {
    await refuseToOverwrite(path, replace)
    const size = await (databaseUrl
      ? (await import('../db/postgres.ts')).withPostgres(databaseUrl, copy)
      : withSqlite(data, copy))
    return `Wrote ${path} (${inMegabytes(size)}).`
  } catch (error) {
    return failedTo(`back up to ${path}`)(error)
  }
}

/**
 * The copy's name depends only on the format, so a server that fails to start again and again does not fill the disk.
 */
export async function keepSafetyCopy(database: Database, folder: string, format: number): Promise<void> {
  const path = join(folder, `before-format-${format}.backup`)
  await mkdir(folder, { recursive: true, mode: 0o700 })
    .then(() =>
      withDump(database, (dump) => writeBackup(path, withDumpProgress('Keeping a safety copy', dump))),
    )
    .catch(failedTo(`write the safety copy ${path} before upgrading the data`))
}
