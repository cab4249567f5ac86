import { type DBSchema, type IDBPDatabase, openDB } from 'idb'
import type { ClientIds } from '../../protocol/authors.ts'
import type { Limits } from '../../protocol/limits.ts'
import type { KeyOrder, Outline } from '../../protocol/outline.ts'
import type { Body } from '../../protocol/rich-text/vocabulary.ts'
import type { Delta } from '../../protocol/state.ts'

type Scope = [participantId: string, waveId: string]

/** A wave as this device last saw it. It can be thrown away at any time. */
export interface Copy {
  document: Uint8Array
  epoch: string
  keyOrder: KeyOrder
  clients: ClientIds
  outline: Outline
  limits: Limits
}

/** A change that the server has not yet confirmed. This may be the only record of it. */
export interface WrittenChange {
  /** Sorts in the order in which changes were made, and is unique across tabs. */
  order: [time: number, client: number, serial: number]
  postId: string
  /** The change as it was written into the document. Sent twice, this is applied once. */
  update: Uint8Array
  client: number
  endClock: number
}

export type UnsavedDelta = WrittenChange & { delta: Delta }
export type UnsavedEdit = WrittenChange & { bodyId: string | undefined }
export type UnsavedChange = UnsavedDelta | UnsavedEdit

/** A message that is not in the wave yet. */
export interface Draft {
  order: [id: string]
  id: string
  time: number
  parent: string | null
  body: Body
  state: 'writing' | 'sending'
  /** Why the server would not have it. */
  refusal?: string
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
  unsaved: { key: [...Scope, UnsavedChange['order']]; value: UnsavedChange }
  drafts: { key: [...Scope, Draft['order']]; value: Draft }
  /** What webxdc apps have stored, and the order in which this device has numbered their updates. */
  appItems: { key: [...Scope, instanceId: string, area: string, name: string]; value: unknown }
  appSerials: { key: [...Scope, instanceId: string, firstSerial: number]; value: string[] }
}

type Queue = 'unsaved' | 'unsavedPrivate' | 'drafts'

let opening: Promise<IDBPDatabase<Stores>> | undefined

/** Storage may be switched off or full. The page then works from memory, and `work` yields nothing. */
export async function attempt<T>(
  work: (database: IDBPDatabase<Stores>) => Promise<T>,
): Promise<T | undefined> {
  try {
    opening ??= openDB<Stores>('wavehost', 1, {
      upgrade(database) {
        database.createObjectStore('copies')
        database.createObjectStore('unsaved')
        database.createObjectStore('drafts')
        database.createObjectStore('unsavedPrivate')
        database.createObjectStore('appItems')
        database.createObjectStore('appSerials')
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
export function under(prefix: string[]): IDBKeyRange {
  return IDBKeyRange.bound(prefix, [...prefix, [[]]])
}

/** For a device that is signed out. Unsaved changes and drafts stay, in case their writer signs in here again. */
export async function forgetCopies(): Promise<void> {
  await attempt(async (database) => {
    for (const name of ['copies', 'appItems', 'appSerials'] as const) await database.clear(name)
  })
}

export async function wavesWithUnsavedChanges(participantId: string): Promise<Set<string>> {
  const keys = await attempt(async (database) => {
    const mine = under([participantId])
    const drafts = database.transaction('drafts').store
    const [draftKeys, records] = await Promise.all([drafts.getAllKeys(mine), drafts.getAll(mine)])
    const posted = draftKeys.filter((_, index) => records[index]?.state === 'sending')
    return [...posted, ...(await database.getAllKeys('unsaved', mine))]
  })
  return new Set(keys?.map(([, waveId]) => waveId))
}

/** What this browser keeps of one wave for one person. All their tabs share it. */
export class DeviceStore {
  constructor(private readonly scope: Scope) {}

  async load(): Promise<{
    copy?: Copy
    unsaved: UnsavedChange[]
    unsavedPrivate: UnsavedPrivateDelta[]
    drafts: Draft[]
  }> {
    const loaded = await attempt(async (database) => {
      const transaction = database.transaction(['copies', 'unsaved', 'unsavedPrivate', 'drafts'])
      const [copy, unsaved, unsavedPrivate, drafts] = await Promise.all([
        transaction.objectStore('copies').get(this.scope),
        transaction.objectStore('unsaved').getAll(under(this.scope)),
        transaction.objectStore('unsavedPrivate').getAll(under(this.scope)),
        transaction.objectStore('drafts').getAll(under(this.scope)),
      ])
      return { copy, unsaved, unsavedPrivate, drafts }
    })
    return loaded ?? { unsaved: [], unsavedPrivate: [], drafts: [] }
  }

  /** Says whether the record will outlive the tab. */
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

  /** Settled changes leave together with the arrival of a copy that reflects them. */
  async putCopy(copy: Copy, settled: UnsavedChange[]): Promise<void> {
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
