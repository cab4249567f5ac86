import { type DBSchema, type IDBPDatabase, openDB } from 'idb'
import type { Limits } from '../../protocol/limits.ts'
import type { Outline } from '../../protocol/outline.ts'
import type { Delta } from '../../protocol/state.ts'

type Scope = [participantId: string, waveId: string]

/** A wave as this device last saw it. It can be thrown away at any time. */
export interface Copy {
  document: Uint8Array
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

interface Stores extends DBSchema {
  copies: { key: Scope; value: Copy }
  unsaved: { key: [...Scope, UnsavedDelta['order']]; value: UnsavedDelta }
}

let opening: Promise<IDBPDatabase<Stores>> | undefined

/** Storage may be switched off or full. The page then works from memory, and `work` yields nothing. */
async function attempt<T>(work: (database: IDBPDatabase<Stores>) => Promise<T>): Promise<T | undefined> {
  try {
    opening ??= openDB<Stores>('wavehost', 1, {
      upgrade(database) {
        database.createObjectStore('copies')
        database.createObjectStore('unsaved')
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

  async load(): Promise<{ copy?: Copy; unsaved: UnsavedDelta[] }> {
    const loaded = await attempt(async (database) => {
      const transaction = database.transaction(['copies', 'unsaved'])
      const copy = await transaction.objectStore('copies').get(this.scope)
      return { copy, unsaved: await transaction.objectStore('unsaved').getAll(under(this.scope)) }
    })
    return loaded ?? { unsaved: [] }
  }

  /** Says whether the delta will outlive the tab. */
  async putUnsaved(unsaved: UnsavedDelta): Promise<boolean> {
    const stored = await attempt(async (database) => {
      const transaction = database.transaction('unsaved', 'readwrite', { durability: 'strict' })
      const put = transaction.store.put(unsaved, [...this.scope, unsaved.order])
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

  async removeUnsaved({ order }: UnsavedDelta): Promise<void> {
    await attempt((database) => database.delete('unsaved', [...this.scope, order]))
  }

  async clear(): Promise<void> {
    await attempt((database) =>
      Promise.all([database.delete('copies', this.scope), database.delete('unsaved', under(this.scope))]),
    )
  }
}
