import { accessSync, closeSync, constants, existsSync, mkdirSync, openSync, statSync } from 'node:fs'
import { join } from 'node:path'
import {
  CompiledQuery,
  type DatabaseConnection,
  Kysely,
  type SqliteDatabase,
  SqliteDialect,
  SqliteDriver,
  type SqliteStatement,
} from 'kysely'
import { codeOf, StartupError } from '../../base/startup-error.ts'
import type { Database, Schema } from '../schema/index.ts'
import { type Connection, loadLibsql } from './libsql.ts'
import type { Upgrade } from './migrate.ts'
import { migrate } from './migrate.ts'
import { isCorruption, isLocked, RESTORE_ADVICE } from './not-saved.ts'

export const DATABASE_FILE = 'wavehost.db'
const LOCK_FILE = 'wavehost.lock'
const CACHED_STATEMENTS = 256

export class FolderInUse extends StartupError {}

/** Creates the folder and its files with owner-only permissions, and fails early if SQLite could not use them. */
export function prepareFolder(folder: string): void {
  loadLibsql()
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    for (const file of [LOCK_FILE, DATABASE_FILE]) {
      const path = join(folder, file)
      // Closing a file drops this process's locks on it, so one that exists is never opened here.
      if (existsSync(path)) accessSync(path, constants.R_OK | constants.W_OK)
      else closeSync(openSync(path, 'a', 0o600))
    }
    accessSync(folder, constants.W_OK)
  } catch (error) {
    throw new StartupError(
      `The data folder ${folder} cannot be written to (${codeOf(error)}), so fix that or choose another with --data.`,
    )
  }
}

/**
 * Locks the folder by taking SQLite's lock on an empty file. The OS releases that lock however the process ends, so
 * there is never a stale one to clear.
 */
export function lockFolder(folder: string): Connection {
  const Libsql = loadLibsql()
  const lock = new Libsql(join(folder, LOCK_FILE))
  try {
    lock.exec('pragma journal_mode = memory; begin exclusive')
    return lock
  } catch (error) {
    lock.close()
    if (isCorruption(error))
      throw new StartupError(`${join(folder, LOCK_FILE)} should be empty and is not, so delete it.`)
    if (!isLocked(error)) throw error
    throw new FolderInUse(
      `Another Wavehost server is using the data folder ${folder}, so stop it or choose another with --data.`,
    )
  }
}

/** libsql returns a blob as a bare ArrayBuffer. */
function withByteArrays(row: unknown): unknown {
  const columns = row as Record<string, unknown>
  for (const name in columns) {
    const value = columns[name]
    if (value instanceof ArrayBuffer) columns[name] = new Uint8Array(value)
  }
  return row
}

/**
 * A statement that fails with SQLITE_BUSY stays active, and libsql has no call to reset it. While it is active, commits
 * fail, and single writes seem to succeed but are not committed. Running it again under `query_only` ends it.
 */
function endingIfLocked<Result>(connection: Connection, execute: () => Result): Result {
  try {
    return execute()
  } catch (error) {
    if (!isLocked(error)) throw error
    connection.exec('pragma query_only = on')
    try {
      execute()
    } catch {
      // This is the expected error from `query_only`.
    }
    connection.exec('pragma query_only = off')
    throw error
  }
}

/** Statements are cached, because each holds native memory that only a garbage collection would free. */
function adapt(connection: Connection, close: () => void): SqliteDatabase {
  const statements = new Map<string, SqliteStatement>()
  const compile = (sql: string): SqliteStatement => {
    const statement = connection.prepare(sql)
    const all: SqliteStatement['all'] = (parameters) =>
      endingIfLocked(connection, () => statement.all(parameters)).map(withByteArrays)
    return {
      reader: statement.reader,
      all,
      run: (parameters) => endingIfLocked(connection, () => statement.run(parameters)),
      iterate: (parameters) => all(parameters).values(),
    }
  }
  return {
    get inTransaction() {
      return connection.inTransaction
    },
    prepare(sql) {
      if (statements.size > CACHED_STATEMENTS) statements.clear()
      const statement = statements.get(sql) ?? compile(sql)
      statements.set(sql, statement)
      return statement
    },
    close() {
      statements.clear()
      close()
    },
  }
}

/**
 * libsql keeps the file open until its statements are garbage-collected, so SQLite's checkpoint on close never runs.
 * `truncate` blocks writers while it waits for any backup, so a command that runs beside a server must use `passive`.
 */
function checkpoint(connection: Connection, mode: 'truncate' | 'passive'): void {
  try {
    connection.exec(`pragma wal_checkpoint(${mode})`)
  } catch {
    // On a full disk the changes stay in the write-ahead log, which the next start reads.
  }
}

/**
 * Takes the write lock at `begin`. A transaction that has already read cannot wait for that lock, and fails if another
 * process has written.
 */
class WritingDriver extends SqliteDriver {
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'))
  }
}

interface ConnectOptions {
  isReadOnly?: boolean
  beforeClose?(connection: Connection): void
}

export function connectSqlite(
  file: string,
  pragmas: string,
  { isReadOnly = false, beforeClose }: ConnectOptions = {},
): Database {
  const Libsql = loadLibsql()
  const connection = new Libsql(file)
  try {
    connection.exec(`pragma busy_timeout = 2000; ${pragmas}`)
  } catch (error) {
    connection.close()
    throw error
  }
  const database = adapt(connection, () => {
    beforeClose?.(connection)
    connection.close()
  })
  const dialect = new SqliteDialect({ database })
  if (!isReadOnly) dialect.createDriver = () => new WritingDriver({ database })
  return new Kysely<Schema>({ dialect })
}

/**
 * Opens a folder's database read-only, without migrating it. `alone` also locks the folder, so that no server can run.
 */
export async function withSqlite<Result>(
  folder: string,
  work: (database: Database) => Promise<Result>,
  { alone = false } = {},
): Promise<Result> {
  const file = join(folder, DATABASE_FILE)
  if (!statSync(file, { throwIfNoEntry: false })?.size)
    throw new StartupError(`There is no Wavehost data in ${folder}, so check --data.`)
  accessSync(file, constants.R_OK)
  const lock = alone ? lockFolder(folder) : undefined
  try {
    const database = connectSqlite(file, 'pragma query_only = on', { isReadOnly: true })
    return await work(database).finally(() => database.destroy())
  } finally {
    lock?.close()
  }
}

/**
 * Opens and migrates the database in a data folder, and locks the folder for one server. `alongside` skips the lock,
 * for a command that changes only what a running server does not hold in memory.
 */
export async function openSqlite(
  folder: string,
  upgrade: Upgrade,
  { alongside = false } = {},
): Promise<Database> {
  prepareFolder(folder)
  const file = join(folder, DATABASE_FILE)
  let lock: Connection | undefined
  let database: Database | undefined
  try {
    lock = alongside ? undefined : lockFolder(folder)
    // "full" syncs the write-ahead log at each commit; the usual "normal" can lose the last ones.
    // secure_delete overwrites freed space, or old copies of a row would outlive its erasure.
    // A commit of many waves writes a hundred pages, mostly the same as the last, so checkpoints are spaced out.
    const pragmas = `
      pragma journal_mode = wal; pragma synchronous = full; pragma secure_delete = on; pragma wal_autocheckpoint = 4000;
      pragma fullfsync = on; pragma foreign_keys = on; pragma journal_size_limit = ${64 * 1024 * 1024}`
    database = connectSqlite(file, pragmas, {
      beforeClose(connection) {
        checkpoint(connection, alongside ? 'passive' : 'truncate')
        lock?.close()
      },
    })
    await migrate(database, upgrade)
    return database
  } catch (error) {
    await database?.destroy()
    if (lock?.open) lock.close()
    if (!codeOf(error).startsWith('SQLITE_')) throw error
    throw new StartupError(
      `The database ${file} cannot be opened: ${(error as Error).message}.${isCorruption(error) ? ` ${RESTORE_ADVICE}` : ''}`,
    )
  }
}
