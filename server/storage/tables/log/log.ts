import { sql } from 'kysely'
import type { KeyOrder } from '../../../../protocol/outline.ts'
import type { Action } from '../../../../protocol/posts.ts'
import { transact } from '../../db/dialect.ts'
import { insertRows } from '../../db/insert-rows.ts'
import { pagesOf } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'
import { pagesOfLog } from './log-pages.ts'

/** Reading an entry costs about as much as this many bytes, however small it is. */
export const ENTRY_WEIGHT = 128

/** Who did what, and when. A wave's versions count up from 1 without gaps. */
export interface EntryHeader {
  version: number
  author: string
  time: number
  /** The one post that it concerns. */
  subject: string
  action: Action
}

/** One accepted update, with its effect, so that history can be read without applying Yjs updates again. */
export interface LogEntry extends EntryHeader {
  bytes: Uint8Array
  /** The subject's post as JSON, if that changed. */
  post: string | null
  /** The change to a gadget's state, as JSON. */
  changes: string | null
}

export type StoredUpdate = EntryHeader & Pick<LogEntry, 'bytes'>

const HEADER_COLUMNS = ['version', 'author', 'time', 'subject', 'action'] as const

const COLUMNS = ['wave_id', ...HEADER_COLUMNS, 'bytes', 'post', 'changes']

function valuesOf(waveId: string, entry: LogEntry): unknown[] {
  const { version, author, time, subject, action, bytes, post, changes } = entry
  return [waveId, version, author, time, subject, action, bytes, post, changes]
}

/** A Yjs client id, and the participant who owns it permanently. */
export interface Claim {
  client: number
  participantId: string
  /** Whether this is the id under which the server writes that participant's HTTP deltas. */
  http: boolean
}

/**
 * A record that overwritten values were removed from the document. A sweep changes no state, so it has no version of
 * its own.
 */
export interface Sweep {
  /** How many sweeps the wave had before this one. */
  position: number
  /** The version that it follows. */
  version: number
  /** The writes that every client had seen, which decide where each key was cut. */
  seen: Array<[client: number, clock: number]>
}

export interface Append {
  waveId: string
  entries: LogEntry[]
  claims: Claim[]
  /** How many claims the wave had before these. */
  claimCount: number
  sweep?: Sweep
}

/** The end of a wave's log. A node that has reached it is up to date. */
export interface Head {
  version: number
  claimCount: number
  sweepCount: number
  /** Counts changes to the wave's title, people and instances. */
  revision: number
}

export interface Snapshot {
  version: number
  sweepCount: number
  keyOrder: KeyOrder
  /** The swept writes, encoded as the delete set of a Yjs update. */
  swept: Uint8Array
  bytes: Uint8Array
}

/** Each wave's updates in order, and a snapshot from which a load can start. */
export class Log {
  constructor(private readonly database: Database) {}

  /** Changes whenever the data is restored from a backup. */
  async epoch(): Promise<string> {
    const row = await this.database
      .selectFrom('settings')
      .select('value')
      .where('name', '=', 'epoch')
      .executeTakeFirst()
    return row?.value ?? 'first'
  }

  /** Commits all of it or none, and resolves once it is on disk. It fails if any of the versions exists already. */
  async append(appends: Append[]): Promise<void> {
    const entries = appends.flatMap(({ waveId, entries }) => entries.map((entry) => valuesOf(waveId, entry)))
    const claims = appends.flatMap(({ waveId, claims, claimCount }) =>
      claims.map(({ client, participantId, http }, index) => ({
        position: claimCount + index,
        wave_id: waveId,
        client,
        participant_id: participantId,
        http: http ? (1 as const) : (0 as const),
      })),
    )
    const sweeps = appends.flatMap(({ waveId, sweep }) =>
      sweep ? [{ wave_id: waveId, ...sweep, seen: JSON.stringify(sweep.seen) }] : [],
    )
    await transact(this.database, undefined, async (transaction) => {
      await insertRows(transaction, 'log', COLUMNS, entries)
      for (const rows of pagesOf(claims)) await transaction.insertInto('clients').values(rows).execute()
      for (const rows of pagesOf(sweeps)) await transaction.insertInto('sweeps').values(rows).execute()
    })
  }

  /** The entries after one version and up to another, a page at a time. */
  read(waveId: string, after: number, upTo = Number.MAX_SAFE_INTEGER): AsyncGenerator<StoredUpdate[]> {
    const source = sql`log where wave_id = ${waveId}`
    const columns = [...HEADER_COLUMNS, 'bytes']
    return pagesOfLog(this.database, { source, columns, content: 'bytes', after, upTo })
  }

  history(waveId: string, after: number, count: number): Promise<EntryHeader[]> {
    return this.database
      .selectFrom('log')
      .select(HEADER_COLUMNS)
      .where('wave_id', '=', waveId)
      .where('version', '>', after)
      .orderBy('version')
      .limit(count)
      .execute()
  }

  async lastVersion(waveId: string): Promise<number> {
    const { version } = await this.database
      .selectFrom('log')
      .select(({ fn }) => fn.max<number | null>('version').as('version'))
      .where('wave_id', '=', waveId)
      .executeTakeFirstOrThrow()
    return version ?? 0
  }

  /** Deleted waves are left out of the result. */
  async heads(waveIds: string[]): Promise<Map<string, Head>> {
    const heads = new Map<string, Head>()
    for (const page of pagesOf(waveIds)) {
      const rows = await this.database
        .selectFrom('waves')
        .select([
          'id',
          'revision',
          sql<number>`coalesce((select max(version) from log where wave_id = waves.id), 0)`.as('version'),
          sql<number>`coalesce((select max(position) + 1 from clients where wave_id = waves.id), 0)`.as(
            'claimCount',
          ),
          sql<number>`coalesce((select max(position) + 1 from sweeps where wave_id = waves.id), 0)`.as(
            'sweepCount',
          ),
        ])
        .where('id', 'in', page)
        .execute()
      for (const { id, ...head } of rows) heads.set(id, head)
    }
    return heads
  }

  /** A wave's claims, oldest first, without the first `skipped`. */
  async claimsOf(waveId: string, skipped = 0): Promise<Claim[]> {
    const rows = await this.database
      .selectFrom('clients')
      .select(['client', 'participant_id as participantId', 'http'])
      .where('wave_id', '=', waveId)
      .where('position', '>=', skipped)
      .orderBy('position')
      .execute()
    return rows.map((row) => ({ ...row, http: row.http === 1 }))
  }

  /** The sweeps with `from <= position < end`. */
  async *sweepsOf(waveId: string, from: number, end: number): AsyncGenerator<Sweep, undefined> {
    for (let position = from; position < end; position++) {
      const row = await this.database
        .selectFrom('sweeps')
        .select(['version', 'seen'])
        .where('wave_id', '=', waveId)
        .where('position', '=', position)
        .executeTakeFirstOrThrow()
      yield { position, version: row.version, seen: JSON.parse(row.seen) as Sweep['seen'] }
    }
  }

  async snapshotOf(waveId: string): Promise<Snapshot | undefined> {
    const row = await this.database
      .selectFrom('snapshots')
      .selectAll()
      .where('wave_id', '=', waveId)
      .executeTakeFirst()
    if (!row) return undefined
    const { version, bytes, swept, sweep_count: sweepCount } = row
    return { version, sweepCount, bytes, swept, keyOrder: JSON.parse(row.key_order) as KeyOrder }
  }

  /**
   * Does not replace a newer snapshot, since one from a node that is behind might hold content that has since been
   * erased.
   */
  async saveSnapshot(waveId: string, { sweepCount, keyOrder, ...rest }: Snapshot): Promise<void> {
    await this.database
      .insertInto('snapshots')
      .values({ wave_id: waveId, ...rest, sweep_count: sweepCount, key_order: JSON.stringify(keyOrder) })
      .onConflict((conflict) =>
        conflict
          .column('wave_id')
          .doUpdateSet((column) => ({
            version: column.ref('excluded.version'),
            sweep_count: column.ref('excluded.sweep_count'),
            bytes: column.ref('excluded.bytes'),
            swept: column.ref('excluded.swept'),
            key_order: column.ref('excluded.key_order'),
          }))
          .whereRef('snapshots.version', '<=', 'excluded.version'),
      )
      .execute()
  }
}
