import type { Socket } from 'node:net'
import type { PostgresPool, PostgresPoolClient } from 'kysely'
import pg from 'pg'
import { newId } from '../../base/ids.ts'
import { DatabaseUnreachable } from './not-saved.ts'
import { connectionStringsOf, lacksTls, mayBeWrongAboutTls } from './postgres-tls.ts'

const CONNECT_TIMEOUT_MS = 5000

/** After this long without a byte, the server is asked whether it is still working on the query. */
const QUIET_MS = 2000

/** How long that question may take to connect, and again to be answered. */
const PROBE_TIMEOUT_MS = 3000

/** What a new connection finds out about a query. */
type Finding = 'running' | 'lost' | 'noAnswer'

function socketOf(client: pg.Client): Socket {
  return client.connection.stream as Socket
}

/**
 * A pool that notices when a connection goes silent, as after a failover or when a firewall has forgotten it. TCP takes
 * a quarter of an hour to give up on one, and for ever if a proxy answers for it.
 *
 * A time limit on queries will not do, since waiting for a lock or deleting a large wave may rightly take minutes. So
 * when a query has been quiet for a while, a new connection looks for it in `pg_stat_activity`.
 *
 * All failures to reach the server are thrown as `DatabaseUnreachable`, so that callers can be told to try again.
 */
export class WatchedPool implements PostgresPool {
  private readonly pool: pg.Pool
  private readonly connectionStrings: [string, string?]
  private readonly idle = new Set<pg.Client>()
  private readonly watched = new WeakMap<pg.Client, Pick<PostgresPoolClient, 'query'>>()
  /** While the server answers nothing, callers fail at once, and do not each wait for a timeout. */
  private isServerSilent = false
  private recheck: Promise<unknown> | undefined

  constructor(
    url: URL,
    config: pg.PoolConfig,
    private readonly onSilence: () => void,
  ) {
    this.connectionStrings = connectionStringsOf(url, process.env)
    this.pool = new pg.Pool({
      ...config,
      connectionString: this.connectionStrings[0],
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
    })
    // A lost connection fails its query, if it has one. The event that it also raises would end the process.
    this.pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))
  }

  async connect(): Promise<PostgresPoolClient> {
    if (this.isServerSilent) {
      this.recheck ??= this.probe(newId()).then((finding) => {
        this.isServerSilent = finding === 'noAnswer'
        this.recheck = undefined
      })
      throw new DatabaseUnreachable(new Error('it does not answer'))
    }
    const client = await this.acquire().catch((error: unknown) => {
      throw new DatabaseUnreachable(error)
    })
    this.idle.delete(client)
    const { query } = this.watched.get(client) ?? this.watch(client)
    const release = (isBroken?: boolean): void => {
      if (!socketOf(client).destroyed) this.idle.add(client)
      client.release(isBroken)
    }
    return { query, release }
  }

  end(): Promise<void> {
    return this.pool.end()
  }

  /** If `sslmode` leaves the choice to the server, the other way is tried too, and is kept if it works. */
  private async acquire(): Promise<pg.PoolClient> {
    const { options } = this.pool
    const tried = options.connectionString
    try {
      return await this.pool.connect()
    } catch (error) {
      const other = this.connectionStrings.find((each) => each !== tried)
      if (!other || !mayBeWrongAboutTls(error)) throw error
      options.connectionString = other
      return this.pool.connect().catch((second: unknown) => {
        options.connectionString = tried
        throw lacksTls(second) ? error : second
      })
    }
  }

  private watch(client: pg.Client): Pick<PostgresPoolClient, 'query'> {
    const socket = socketOf(client)
    // A pooler hides the server's process id, so a connection's queries are known by a comment.
    const tag = `/*${newId()}*/`
    let unanswered = 0

    const check = async (): Promise<void> => {
      // The pool has closed it, and the server has not answered. It would keep the process from exiting.
      if (socket.writableEnded) return void socket.destroy()
      if (unanswered === 0) return
      const { bytesRead } = socket
      const finding = await this.probe(tag)
      if (socket.destroyed || socket.bytesRead !== bytesRead) return
      if (finding === 'running') return void socket.setTimeout(QUIET_MS)
      this.isServerSilent = finding === 'noAnswer'
      this.onSilence()
      // Whatever silenced this one has probably silenced those that are not in use.
      for (const each of [client, ...this.idle])
        socketOf(each).destroy(new DatabaseUnreachable(new Error('the connection went silent')))
    }
    socket.setTimeout(QUIET_MS).on('timeout', check)
    socket.once('close', () => this.idle.delete(client))

    const query = async (text: string, values: unknown[]): Promise<pg.QueryResult> => {
      unanswered++
      try {
        return await client.query(tag + text, values)
      } catch (error) {
        throw error instanceof Error && 'syscall' in error ? new DatabaseUnreachable(error) : error
      } finally {
        unanswered--
      }
    }
    // Kysely's type also covers cursors, which are not used.
    const watched = { query: query as unknown as PostgresPoolClient['query'] }
    this.watched.set(client, watched)
    return watched
  }

  private async probe(tag: string): Promise<Finding> {
    const { connectionString, application_name } = this.pool.options
    const client = new pg.Client({ connectionString, application_name }).on('error', () => {})
    let isLate = false
    const giveUp = (): void => {
      isLate = true
      socketOf(client).destroy()
    }
    const deadline = setTimeout(giveUp, PROBE_TIMEOUT_MS)
    client.once('end', () => clearTimeout(deadline))
    let finding: Finding
    try {
      await client.connect()
      deadline.refresh()
      // A server that does not track activities cannot tell, and is believed to be working.
      const { rows } = await client.query(
        `select 1 where current_setting('track_activities') = 'off' or exists (
          select from pg_stat_activity
          where starts_with(query, $1) and state = 'active' and wait_event_type is distinct from 'Client')`,
        [tag],
      )
      finding = rows.length > 0 ? 'running' : 'lost'
    } catch (error) {
      // A server that refuses, say for having too many connections, is there, and is asked again later.
      finding = error instanceof pg.DatabaseError ? 'running' : isLate ? 'noAnswer' : 'lost'
    }
    void client.end()
    return finding
  }
}
