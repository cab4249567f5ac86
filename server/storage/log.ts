import { setImmediate } from 'node:timers/promises'
import type { KeyOrder } from '../../protocol/outline.ts'
import type { Action } from '../../protocol/posts.ts'
import { PAGE, pagesOf } from './pages.ts'
import type { Database } from './schema.ts'

/** Who did what, and when. A wave's versions count up from 1 without gaps. */
export interface Heading {
  version: number
  author: string
  time: number
  /** The one post that it concerns. */
  subject: string
  action: Action
}

/** One accepted update, with what it came to, so that the past can be read without merging it again. */
export interface Entry extends Heading {
  bytes: Uint8Array
  /** The subject's post as JSON, if that changed. */
  post: string | null
  /** The delta that a gadget's state underwent, as JSON. */
  changes: string | null
}

export type StoredUpdate = Heading & Pick<Entry, 'bytes'>

const HEADING = ['version', 'author', 'time', 'subject', 'action'] as const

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
  async *read(waveId: string, after: number, upTo = Number.MAX_SAFE_INTEGER): AsyncGenerator<StoredUpdate[]> {
    for (let last = after; ; ) {
      const page = await this.database
        .selectFrom('log')
        .select([...HEADING, 'bytes'])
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

  history(waveId: string, after: number, count: number): Promise<Heading[]> {
    return this.database
      .selectFrom('log')
      .select(HEADING)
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
