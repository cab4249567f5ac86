import { closeSync, existsSync, mkdtempSync, openSync, renameSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { transact } from '../db/dialect.ts'
import { connectSqlite, DATABASE_FILE, lockFolder, prepareFolder } from '../db/sqlite.ts'
import { renameDurably } from './durable.ts'
import type { Replacement } from './load.ts'

/** Builds a database beside the folder's own, and swaps it in once it is whole. Returns where the old one went. */
export async function replaceSqlite(
  folder: string,
  { fill, onOccupied }: Replacement,
): Promise<string | undefined> {
  prepareFolder(folder)
  const lock = lockFolder(folder)
  const file = join(folder, DATABASE_FILE)
  const staged = `${file}.partial`
  const discard = (): void => rmSync(staged, { force: true })
  process.once('exit', discard)
  try {
    const isOccupied = statSync(file).size > 0
    if (isOccupied) onOccupied()
    discard()
    closeSync(openSync(staged, 'wx', 0o600))
    const database = connectSqlite(staged, 'pragma journal_mode = memory; pragma foreign_keys = off')
    await transact(database, undefined, fill).finally(() => database.destroy())

    const day = new Date().toISOString().slice(0, 10)
    const aside = isOccupied ? mkdtempSync(join(folder, `replaced-${day}-`)) : undefined
    // A write-ahead log that stayed behind would be played into the new database.
    for (const name of ['', '-wal', '-shm'].map((suffix) => DATABASE_FILE + suffix)) {
      if (aside && existsSync(join(folder, name))) renameSync(join(folder, name), join(aside, name))
      else rmSync(join(folder, name), { force: true })
    }
    await renameDurably(staged, file)
    return aside
  } finally {
    process.off('exit', discard)
    discard()
    lock.close()
  }
}
