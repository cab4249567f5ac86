import { setImmediate } from 'node:timers/promises'
import type { KeyOrder } from '../../protocol/outline.ts'
import type { Database } from './schema.ts'

/** Rows in one statement, and in one page of reading. */
const PAGE = 200

/** One accepted update. A wave's versions count up from 1 without gaps. */
export interface Entry {
  version: number
  author: string
  time: number
  bytes: Uint8Array
}

/** A Yjs client id, and the participant who has it for good. */
export interface Claim {
  client: number
  participantId: string
  /** Whether this is the id under which the server writes that participant's HTTP deltas. */
  http: boolean
}

export interface Append {
  waveId: string
  entries: Entry[]
  claims: Claim[]
}

export interface Snapshot {
  version: number
  keyOrder: KeyOrder
  bytes: Uint8Array
}

function* pagesOf<Row>(rows: Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += PAGE) yield rows.slice(start, start + PAGE)
}

/** Each wave's updates in order, with the snapshot that spares a reader most of them. */
export class Log {
  constructor(private readonly database: Database) {}

  /** Commits all of it or none, and resolves once it is on disk. A version that is taken fails it. */
  async append(appends: Append[]): Promise<void> {
    const entries = appends.flatMap(({ waveId, entries }) =>
      entries.map((entry) => ({ wave_id: waveId, ...entry })),
    )
    const claims = appends.flatMap(({ waveId, claims }) =>
      claims.map(({ client, participantId, http }) => ({
        wave_id: waveId,
        client,
        participant_id: participantId,
        http: http ? (1 as const) : (0 as const),
      })),
    )
    await this.database.transaction().execute(async (transaction) => {
      for (const rows of pagesOf(entries)) await transaction.insertInto('log').values(rows).execute()
      for (const rows of pagesOf(claims)) await transaction.insertInto('clients').values(rows).execute()
    })
  }

  /** The entries after one version and up to another, a page at a time, with other work let in between. */
  async *read(waveId: string, after: number, upTo = Number.MAX_SAFE_INTEGER): AsyncGenerator<Entry[]> {
    for (let last = after; ; ) {
      const page = await this.database
        .selectFrom('log')
        .select(['version', 'author', 'time', 'bytes'])
        .where('wave_id', '=', waveId)
        .where('version', '>', last)
        .where('version', '<=', upTo)
        .orderBy('version')
        .limit(PAGE)
        .execute()
      const end = page.at(-1)
      if (!end) return
      yield page
      if (page.length < PAGE) return
      last = end.version
      await setImmediate()
    }
  }

  history(waveId: string, after: number, count: number): Promise<Array<Omit<Entry, 'bytes'>>> {
    return this.database
      .selectFrom('log')
      .select(['version', 'author', 'time'])
      .where('wave_id', '=', waveId)
      .where('version', '>', after)
      .orderBy('version')
      .limit(count)
      .execute()
  }

  async claimsOf(waveId: string): Promise<Claim[]> {
    const rows = await this.database
      .selectFrom('clients')
      .select(['client', 'participant_id as participantId', 'http'])
      .where('wave_id', '=', waveId)
      .execute()
    return rows.map((row) => ({ ...row, http: row.http === 1 }))
  }

  async snapshotOf(waveId: string): Promise<Snapshot | undefined> {
    const row = await this.database
      .selectFrom('snapshots')
      .selectAll()
      .where('wave_id', '=', waveId)
      .executeTakeFirst()
    return row && { version: row.version, bytes: row.bytes, keyOrder: JSON.parse(row.key_order) as KeyOrder }
  }

  async saveSnapshot(waveId: string, { version, bytes, keyOrder }: Snapshot): Promise<void> {
    await this.database
      .insertInto('snapshots')
      .values({ wave_id: waveId, version, bytes, key_order: JSON.stringify(keyOrder) })
      .onConflict((conflict) =>
        conflict.column('wave_id').doUpdateSet((column) => ({
          version: column.ref('excluded.version'),
          bytes: column.ref('excluded.bytes'),
          key_order: column.ref('excluded.key_order'),
        })),
      )
      .execute()
  }
}
