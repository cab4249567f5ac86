import { signal } from '@preact/signals-core'
import { type DBSchema, type IDBPDatabase, openDB } from 'idb'
import type { Copy, Draft, UnsavedChange, UnsavedPrivateDelta } from './device-records.ts'

const NAME = 'wavehost'

/**
 * Tabs of an earlier release keep using a later version of the database, for as long as it has all their stores.
 * So a new version may add stores and indexes, but records of another shape need a store with another name.
 */
const VERSION = 1

/** A request that is queued behind another tab's blocked upgrade gets no event at all, so only a timeout detects it. */
const OPEN_TIMEOUT_MS = 3000

export type Scope = [participantId: string, waveId: string]

export interface Stores extends DBSchema {
  copies: { key: Scope; value: Copy }
  unsaved: { key: [...Scope, UnsavedChange['order']]; value: UnsavedChange }
  drafts: { key: [...Scope, Draft['order']]; value: Draft }
  unsavedPrivate: { key: [...Scope, UnsavedPrivateDelta['order']]; value: UnsavedPrivateDelta }
  /** What webxdc apps have stored. */
  appItems: { key: [...Scope, instanceId: string, area: string, name: string]; value: unknown }
  /** The order in which this device has numbered webxdc apps' updates. */
  appSerials: { key: [...Scope, instanceId: string, firstSerial: number]; value: string[] }
}

export const STORE_NAMES = [
  'copies',
  'unsaved',
  'drafts',
  'unsavedPrivate',
  'appItems',
  'appSerials',
] as const

type Connection = IDBPDatabase<Stores>

interface Opening {
  connection: Promise<Connection>
  settledOrBlocked: Promise<void>
}

/**
 * - `blocked`: the database has not opened yet, usually since an old tab holds up an upgrade. Writes are queued.
 * - `incompatible`: a later release has removed a store that this one needs. Nothing is stored.
 */
export type StorageProblem = 'blocked' | 'incompatible'

/** Every key that begins with this one. */
export function keysUnder(prefix: string[]): IDBKeyRange {
  return IDBKeyRange.bound(prefix, [...prefix, [[]]])
}

/**
 * One tab's connection to IndexedDB. It opens on first use, and closes so that another tab can upgrade the database.
 */
export class DeviceDatabase {
  readonly problem = signal<StorageProblem | undefined>()
  private opening: Opening | undefined
  private readonly version: number
  private readonly openTimeoutMs: number

  constructor({ version = VERSION, openTimeoutMs = OPEN_TIMEOUT_MS } = {}) {
    this.version = version
    this.openTimeoutMs = openTimeoutMs
  }

  /**
   * Runs `work` once the database is open, however long that takes, and in the order of the calls. `work` must begin
   * its transactions at once, since the connection may close later. Resolves with `undefined` if storage is switched
   * off or full, and the page then works from memory.
   */
  async attempt<T>(work: (connection: Connection) => Promise<T>): Promise<T | undefined> {
    try {
      return await work(await this.open().connection)
    } catch (error) {
      console.warn('This browser could not use its storage.', error)
      return undefined
    }
  }

  /** Like `attempt`, but skips `work` in place of waiting for another tab. */
  async attemptUnlessBlocked<T>(work: (connection: Connection) => Promise<T>): Promise<T | undefined> {
    return (await this.isBlocked()) ? undefined : this.attempt(work)
  }

  /** Whether `attempt` has to wait for another tab. Ask this before making a person wait for a result. */
  async isBlocked(): Promise<boolean> {
    await this.open().settledOrBlocked
    return this.problem.peek() === 'blocked'
  }

  private open(): Opening {
    if (this.opening) return this.opening
    let settle: () => void
    const settledOrBlocked = new Promise<void>((resolve) => {
      settle = resolve
    })
    const onBlocked = (): void => {
      this.problem.value = 'blocked'
      settle()
    }
    const timer = setTimeout(onBlocked, this.openTimeoutMs)
    const connection = this.connect(onBlocked).finally(() => {
      clearTimeout(timer)
      if (this.problem.peek() === 'blocked') this.problem.value = undefined
      settle()
    })
    // Callers of `attempt` handle the failure, but there may be none yet.
    connection.catch(() => {})
    this.opening = { connection, settledOrBlocked }
    return this.opening
  }

  private async connect(onBlocked: () => void): Promise<Connection> {
    const openAt = (version: number | undefined): Promise<Connection> =>
      openDB<Stores>(NAME, version, {
        upgrade(database) {
          for (const name of STORE_NAMES)
            if (!database.objectStoreNames.contains(name)) database.createObjectStore(name)
        },
        blocked: onBlocked,
        blocking: (_version, nextVersion) => {
          // Transactions that have begun still commit.
          connection.close()
          this.opening = undefined
          // After an upgrade, find out at once whether storage still works. A deleted database waits for its next use.
          if (nextVersion !== null) this.open()
        },
        terminated: () => {
          this.opening = undefined
        },
      })

    const connection = await openAt(this.version).catch((error: unknown) => {
      if (error instanceof Error && error.name === 'VersionError') return openAt(undefined)
      throw error
    })
    if (STORE_NAMES.every((name) => connection.objectStoreNames.contains(name))) return connection
    connection.close()
    this.problem.value = 'incompatible'
    throw new Error('The database is from a later release, and lacks a store that this one needs.')
  }
}

export const deviceDatabase = new DeviceDatabase()
