import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
} from 'node:fs'
import { join } from 'node:path'
import { codeOf, StartupError } from '../../base/startup-error.ts'
import { transact } from '../db/dialect.ts'
import { releaseClosedFiles } from '../db/libsql.ts'
import { connectSqlite, DATABASE_FILE, lockFolder, prepareFolder } from '../db/sqlite.ts'
import { flushFile, flushFolder } from './durable.ts'
import type { Replacement } from './load.ts'

/** A write-ahead log that stayed behind would be played into the new database. */
const DATABASE_FILES = ['', '-wal', '-shm'].map((suffix) => DATABASE_FILE + suffix)

async function build(file: string, fill: Replacement['fill']): Promise<void> {
  closeSync(openSync(file, 'wx', 0o600))
  // Without secure_delete, rows that SQLite moves as a table grows would leave copies that no erasure reaches.
  const database = connectSqlite(
    file,
    'pragma journal_mode = memory; pragma foreign_keys = off; pragma secure_delete = on',
  )
  try {
    await transact(database, undefined, fill)
  } catch (error) {
    // Until an error's stack has been read, it refers to the statement that threw it, which keeps the file open.
    void (error as Error).stack
    throw error
  } finally {
    await database.destroy()
    await releaseClosedFiles()
  }
  await flushFile(file)
}

function moveBack(names: string[], aside: string, folder: string): void {
  try {
    for (const name of names) renameSync(join(aside, name), join(folder, name))
  } catch (error) {
    throw new StartupError(
      `The restore failed, and the earlier data could not be put back (${codeOf(error)}). Move the files in ${aside} into ${folder} before you start the server.`,
    )
  }
  rmdirSync(aside)
}

/**
 * Moves the folder's database aside and `staged` into its place, or else leaves both as they were. It is synchronous, so
 * that Ctrl-C cannot fall between the steps. Returns where the old database went.
 */
function swapIn(staged: string, folder: string): string {
  const day = new Date().toISOString().slice(0, 10)
  const aside = mkdtempSync(join(folder, `replaced-${day}-`))
  const moved: string[] = []
  try {
    for (const name of DATABASE_FILES.filter((each) => existsSync(join(folder, each)))) {
      renameSync(join(folder, name), join(aside, name))
      moved.push(name)
    }
    renameSync(staged, join(folder, DATABASE_FILE))
    return aside
  } catch (error) {
    moveBack(moved, aside, folder)
    throw error
  }
}

function discard(path: string): void {
  try {
    rmSync(path, { force: true, recursive: true })
  } catch {
    // On Windows a file may still be open, as after Ctrl-C. What is left does no harm.
  }
}

/** Builds a database beside the folder's own, and swaps it in once it is whole. Returns where the old one went. */
export async function replaceSqlite(
  folder: string,
  { fill, onOccupied }: Replacement,
): Promise<string | undefined> {
  prepareFolder(folder)
  const lock = lockFolder(folder)
  const file = join(folder, DATABASE_FILE)
  const staged = `${file}.partial`
  const discardStaged = (): void => discard(staged)
  process.once('exit', discardStaged)
  try {
    const isOccupied = statSync(file).size > 0
    if (isOccupied) onOccupied()
    rmSync(staged, { force: true })
    await build(staged, fill)
    const aside = swapIn(staged, folder)
    if (!isOccupied) discard(aside)
    await flushFolder(folder)
    return isOccupied ? aside : undefined
  } finally {
    process.off('exit', discardStaged)
    discardStaged()
    lock.close()
  }
}
