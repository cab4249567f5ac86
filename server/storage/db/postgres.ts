import {
  CompiledQuery,
  type DatabaseConnection,
  Kysely,
  PostgresDialect,
  PostgresDriver,
  sql,
  type TransactionSettings,
} from 'kysely'
import pg from 'pg'
import type { Logger } from 'pino'
import { codeOf, StartupError } from '../../base/startup-error.ts'
import type { Database, Schema } from '../schema/index.ts'
import { describeDatabase } from './location.ts'
import type { Upgrade } from './migrate.ts'
import { migrate } from './migrate.ts'
import { DatabaseUnreachable } from './not-saved.ts'
import { WatchedPool } from './postgres-pool.ts'

/**
 * The `application_name` of a node's connections. Each node keeps one open, so a restore can tell that it is running.
 */
export const NODE_NAME = 'wavehost'

/** A node that has frozen, or lost its network, holds a lock no longer than this. */
const IDLE_TRANSACTION_MS = 15_000

/** Parses 64-bit and numeric values as numbers, since all versions, times and sizes are safe integers. */
const types: pg.CustomTypesConfig = {
  getTypeParser: (id, format) =>
    id === pg.types.builtins.INT8 || id === pg.types.builtins.NUMERIC
      ? Number
      : pg.types.getTypeParser(id, format),
}

/**
 * Sets the idle timeout in each transaction. PgBouncer refuses it as a start-up parameter, and in transaction mode
 * would hand a session's setting to other clients.
 */
class TimeoutDriver extends PostgresDriver {
  override async beginTransaction(
    connection: DatabaseConnection,
    { isolationLevel, accessMode }: TransactionSettings,
  ): Promise<void> {
    const begin = `begin isolation level ${isolationLevel ?? 'read committed'} ${accessMode ?? ''}`
    await connection.executeQuery(
      CompiledQuery.raw(`${begin}; set local idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_MS}`),
    )
  }
}

/** Connects when it is first used, and again whenever a connection has been lost or has gone silent. */
export function connectPostgres(
  url: URL,
  connections: number,
  { name = NODE_NAME, logger }: { name?: string; logger?: Logger } = {},
): Database {
  const pool = new WatchedPool(url, { application_name: name, min: 1, max: connections, types }, () =>
    logger?.warn(`A connection to ${describeDatabase(url)} went silent, and was dropped.`),
  )
  const dialect = new PostgresDialect({ pool })
  dialect.createDriver = () => new TimeoutDriver({ pool })
  return new Kysely<Schema>({ dialect })
}

function cannotOpen(url: URL, error: unknown): StartupError {
  const cause = error instanceof DatabaseUnreachable ? error.cause : error
  const reason = (cause as Error).message || codeOf(cause)
  return new StartupError(
    `${describeDatabase(url)} cannot be opened (${reason}), so check --database-url and that it is running.`,
  )
}

/** Refuses a database that cannot hold all text. SQL_ASCII can, since it stores whatever bytes it is given. */
export async function checkEncoding(database: Database, url: URL): Promise<void> {
  const { rows } = await sql<{ server_encoding: string }>`show server_encoding`.execute(database)
  const encoding = rows[0]?.server_encoding
  if (encoding === 'UTF8' || encoding === 'SQL_ASCII') return
  throw new StartupError(
    `${describeDatabase(url)} has the encoding ${encoding}, and Wavehost needs UTF8. Make another database with "createdb --encoding=UTF8 --locale=C --template=template0 NAME". If this one holds Wavehost's data, carry it over with "wavehost backup" and "wavehost restore".`,
  )
}

/** Connects without migrating, for a command that accepts a database in any format. */
export async function withPostgres<Result>(
  url: URL,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = connectPostgres(url, 1, { name: `${NODE_NAME} command` })
  try {
    return await work(database)
  } catch (error) {
    throw error instanceof DatabaseUnreachable ? cannotOpen(url, error) : error
  } finally {
    await database.destroy()
  }
}

/** Opens the database and migrates it. If several nodes start together, a lock lets one migrate at a time. */
export async function openPostgres(url: URL, upgrade: Upgrade, logger?: Logger): Promise<Database> {
  const database = connectPostgres(url, 10, { logger })
  try {
    await checkEncoding(database, url)
    await migrate(database, upgrade)
    return database
  } catch (error) {
    await database.destroy()
    throw error instanceof StartupError ? error : cannotOpen(url, error)
  }
}
