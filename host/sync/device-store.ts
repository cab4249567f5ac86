import { type DBSchema, type IDBPDatabase, openDB } from 'idb'
import type { Limits } from '../../protocol/limits.ts'
import type { KeyOrder, Outline } from '../../protocol/outline.ts'
import type { Delta } from '../../protocol/state.ts'

type Scope = [participantId: string, waveId: string]

/** A wave as this device last saw it. It can be thrown away at any time. */
export interface Copy {
  document: Uint8Array
  keyOrder: KeyOrder
  outline: Outline
  limits: Limits
}

/** A delta that the server has not yet confirmed. This may be the only record of it. */
export interface UnsavedDelta {
  /** Sorts in the order in which deltas were made, and is unique across tabs. */
  order: [time: number, client: number, clock: number]
  instanceId: string
  delta: Delta
  /** The delta as it was written into the document. Sent twice, this is applied once. */
  update: Uint8Array
  client: number
  endClock: number
}

/** A change to a private state that the server has not yet confirmed. */
export interface UnsavedPrivateDelta {
  order: [time: number, serial: number]
  instanceId: string
  delta: Delta
}

interface Stores extends DBSchema {
  unsavedPrivate: { key: [...Scope, UnsavedPrivateDelta['order']]; value: UnsavedPrivateDelta }
  copies: { key: Scope; value: Copy }
  unsaved: { key: [...Scope, UnsavedDelta['order']]; value: UnsavedDelta }
}

type Queue = 'unsaved' | 'unsavedPrivate'

let opening: Promise<IDBPDatabase<Stores>> | undefined

/** Storage may be switched off or full. The page then works from memory, and `work` yields nothing. */
async function attempt<T>(work: (database: IDBPDatabase<Stores>) => Promise<T>): Promise<T | undefined> {
  try {
    opening ??= openDB<Stores>('wavehost', 1, {
      upgrade(database) {
        database.createObjectStore('copies')
        database.createObjectStore('unsaved')
        database.createObjectStore('unsavedPrivate')
      },
      terminated() {
        opening = undefined
      },
    })
    return await work(await opening)
  } catch (error) {
    console.warn('This browser could not use its storage.', error)
    return undefined
  }
}

/** Every key that begins with this one. */
function under(prefix: string[]): IDBKeyRange {
  return IDBKeyRange.bound(prefix, [...prefix, [[]]])
}

/** For a device that is signed out. Unsaved deltas stay, in case their writer signs in here again. */
export async function forgetCopies(): Promise<void> {
  await attempt((database) => database.clear('copies'))
}

export async function wavesWithUnsavedDeltas(participantId: string): Promise<Set<string>> {
  const keys = await attempt((database) => database.getAllKeys('unsaved', under([participantId])))
  return new Set(keys?.map(([, waveId]) => waveId))
}

/** What this browser keeps of one wave for one person. All their tabs share it. */
export class DeviceStore {
  constructor(private readonly scope: Scope) {}

  async load(): Promise<{ copy?: Copy; unsaved: UnsavedDelta[]; unsavedPrivate: UnsavedPrivateDelta[] }> {
    const loaded = await attempt(async (database) => {
      const transaction = database.transaction(['copies', 'unsaved', 'unsavedPrivate'])
      return {
        copy: await transaction.objectStore('copies').get(this.scope),
        unsaved: await transaction.objectStore('unsaved').getAll(under(this.scope)),
        unsavedPrivate: await transaction.objectStore('unsavedPrivate').getAll(under(this.scope)),
      }
    })
    return loaded ?? { unsaved: [], unsavedPrivate: [] }
  }

  /** Says whether the delta will outlive the tab. */
  async put<Name extends Queue>(queue: Name, record: Stores[Name]['value']): Promise<boolean> {
    const stored = await attempt(async (database) => {
      const transaction = database.transaction(queue as Queue, 'readwrite', { durability: 'strict' })
      const put = transaction.store.put(record, this.keyOf(record))
      // Without this the commit waits for one more turn of a page that may be closing.
      transaction.commit()
      return Promise.all([put, transaction.done])
    })
    return stored !== undefined
  }

  /** Settled deltas leave together with the arrival of a copy that reflects them. */
  async putCopy(copy: Copy, settled: UnsavedDelta[]): Promise<void> {
    await attempt((database) => {
      const transaction = database.transaction(['copies', 'unsaved'], 'readwrite')
      const requests = [
        transaction.objectStore('copies').put(copy, this.scope),
        ...settled.map(({ order }) => transaction.objectStore('unsaved').delete([...this.scope, order])),
      ]
      transaction.commit()
      return Promise.all([...requests, transaction.done])
    })
  }

  async remove<Name extends Queue>(queue: Name, record: Stores[Name]['value']): Promise<void> {
    await attempt((database) => database.delete(queue as Queue, this.keyOf(record)))
  }

  async clear(): Promise<void> {
    await attempt((database) =>
      Promise.all([...database.objectStoreNames].map((name) => database.delete(name, under(this.scope)))),
    )
  }

  private keyOf({ order }: Stores[Queue]['value']): Stores[Queue]['key'] {
    return [...this.scope, order] as Stores[Queue]['key']
  }
}
