import { Kysely, PostgresDialect } from 'kysely'
import pg from 'pg'
import { codeOf, StartupError } from '../../base/startup-error.ts'
import type { Database, Schema } from '../schema/index.ts'
import { describeDatabase } from './location.ts'
import type { Upgrade } from './migrate.ts'
import { migrate } from './migrate.ts'
import { DatabaseUnreachable } from './not-saved.ts'

/**
 * The `application_name` of a node's connections. Each node keeps one open, so a restore can tell that it is running.
 */
export const NODE_NAME = 'wavehost'

const CONNECT_TIMEOUT_MS = 5000

/** A node that has frozen, or lost its network, holds a lock no longer than this. */
const IDLE_TRANSACTION_MS = 15_000

/** Parses 64-bit and numeric values as numbers, since all versions, times and sizes are safe integers. */
const types: pg.CustomTypesConfig = {
  getTypeParser: (id, format) =>
    id === pg.types.builtins.INT8 || id === pg.types.builtins.NUMERIC
      ? Number
      : pg.types.getTypeParser(id, format),
}

/** Throws `DatabaseUnreachable` when connecting fails, so that callers can be told to try again. */
class Pool extends pg.Pool {
  override connect(): Promise<pg.PoolClient> {
    return super.connect().catch((error: unknown) => {
      throw new DatabaseUnreachable(error)
    })
  }
}

/** Connects when it is first used, and again whenever a connection has been lost. */
export function connectPostgres(url: URL, connections: number, name = NODE_NAME): Database {
  const pool = new Pool({
    connectionString: url.href,
    application_name: name,
    min: 1,
    max: connections,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    idle_in_transaction_session_timeout: IDLE_TRANSACTION_MS,
    keepAlive: true,
    types,
  })
  // A lost connection fails its query, if it has one. The event that it also raises would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))
  return new Kysely<Schema>({ dialect: new PostgresDialect({ pool }) })
}

function cannotOpen(url: URL, error: unknown): StartupError {
  const cause = error instanceof DatabaseUnreachable ? error.cause : error
  const reason = (cause as Error).message || codeOf(cause)
  return new StartupError(
    `${describeDatabase(url)} cannot be opened (${reason}), so check --database-url and that it is running.`,
  )
}

/** Connects without migrating, for a command that accepts a database in any format. */
export async function withPostgres<Result>(
  url: URL,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = connectPostgres(url, 1, `${NODE_NAME} command`)
  try {
    return await work(database)
  } catch (error) {
    throw error instanceof DatabaseUnreachable ? cannotOpen(url, error) : error
  } finally {
    await database.destroy()
  }
}

/** Opens the database and migrates it. If several nodes start together, a lock lets one migrate at a time. */
export async function openPostgres(url: URL, upgrade: Upgrade): Promise<Database> {
  const database = connectPostgres(url, 10)
  try {
    await migrate(database, upgrade)
    return database
  } catch (error) {
    await database.destroy()
    throw error instanceof StartupError ? error : cannotOpen(url, error)
  }
}
