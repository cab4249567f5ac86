import {
  type DeviceDatabase,
  deviceDatabase,
  keysUnder,
  type Scope,
  STORE_NAMES,
  type Stores,
} from './device-database.ts'
import type { Copy, Draft, UnsavedChange, UnsavedPrivateDelta } from './device-records.ts'

type Queue = 'unsaved' | 'unsavedPrivate' | 'drafts'

export interface StoredWave {
  copy?: Copy
  unsaved: UnsavedChange[]
  unsavedPrivate: UnsavedPrivateDelta[]
  drafts: Draft[]
}

/**
 * For a device that is signed out. Unsaved changes and drafts stay, in case their writer signs in here again.
 * If the database is blocked, this resolves early and the copies are deleted when it opens.
 */
export async function forgetCopies(database = deviceDatabase): Promise<void> {
  const clearing = database.attempt((connection) =>
    Promise.all((['copies', 'appItems', 'appSerials'] as const).map((name) => connection.clear(name))),
  )
  if (!(await database.isBlocked())) await clearing
}

export async function wavesWithUnsavedChanges(participantId: string): Promise<Set<string>> {
  const keys = await deviceDatabase.attempt(async (connection) => {
    const mine = keysUnder([participantId])
    const transaction = connection.transaction(['drafts', 'unsaved'])
    const [draftKeys, drafts, unsavedKeys] = await Promise.all([
      transaction.objectStore('drafts').getAllKeys(mine),
      transaction.objectStore('drafts').getAll(mine),
      transaction.objectStore('unsaved').getAllKeys(mine),
    ])
    return [...draftKeys.filter((_, index) => drafts[index]?.state === 'sending'), ...unsavedKeys]
  })
  return new Set(keys?.map(([, waveId]) => waveId))
}

/** What this browser keeps of one wave for one person. All their tabs share it. */
export class DeviceStore {
  constructor(
    private readonly scope: Scope,
    readonly database: DeviceDatabase,
  ) {}

  async load(): Promise<StoredWave> {
    const loaded = await this.database.attempt(async (connection) => {
      const transaction = connection.transaction(['copies', 'unsaved', 'unsavedPrivate', 'drafts'])
      const [copy, unsaved, unsavedPrivate, drafts] = await Promise.all([
        transaction.objectStore('copies').get(this.scope),
        transaction.objectStore('unsaved').getAll(keysUnder(this.scope)),
        transaction.objectStore('unsavedPrivate').getAll(keysUnder(this.scope)),
        transaction.objectStore('drafts').getAll(keysUnder(this.scope)),
      ])
      return { copy, unsaved, unsavedPrivate, drafts }
    })
    return loaded ?? { unsaved: [], unsavedPrivate: [], drafts: [] }
  }

  /** Resolves with whether the record was committed to disk. */
  async put<Name extends Queue>(queue: Name, record: Stores[Name]['value']): Promise<boolean> {
    const stored = await this.database.attempt(async (connection) => {
      const transaction = connection.transaction(queue as Queue, 'readwrite', { durability: 'strict' })
      const put = transaction.store.put(record, this.keyOf(record))
      // An automatic commit would wait for another turn of the event loop, which a closing page may not get.
      transaction.commit()
      return Promise.all([put, transaction.done])
    })
    return stored !== undefined
  }

  /** Stores a copy and, in the same transaction, deletes the records of the saved changes that it contains. */
  async putCopy(copy: Copy, saved: UnsavedChange[]): Promise<void> {
    await this.database.attempt((connection) => {
      const transaction = connection.transaction(['copies', 'unsaved'], 'readwrite')
      const requests = [
        transaction.objectStore('copies').put(copy, this.scope),
        ...saved.map(({ order }) => transaction.objectStore('unsaved').delete([...this.scope, order])),
      ]
      transaction.commit()
      return Promise.all([...requests, transaction.done])
    })
  }

  async remove<Name extends Queue>(queue: Name, record: Stores[Name]['value']): Promise<void> {
    await this.database.attempt((connection) => connection.delete(queue as Queue, this.keyOf(record)))
  }

  async clear(): Promise<void> {
    await this.database.attempt((connection) =>
      Promise.all(STORE_NAMES.map((name) => connection.delete(name, keysUnder(this.scope)))),
    )
  }

  private keyOf({ order }: Stores[Queue]['value']): Stores[Queue]['key'] {
    return [...this.scope, order] as Stores[Queue]['key']
  }
}
