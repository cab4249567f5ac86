import type { AppStart, Area, Items } from '../../../../protocol/formats/webxdc/messages.ts'
import { formatAmount, MiB } from '../../../../protocol/limits.ts'
import { deviceDatabase, keysUnder } from '../../../client/device-database.ts'
import { flushItems, saveItems } from './item-queue.ts'
import { storedSizeOf } from './stored-size.ts'

/** All of an app's storage is in memory while it runs, and shares the browser's quota with unsaved changes. */
const QUOTA = 100 * MiB

type Scope = [participantId: string, waveId: string, instanceId: string]
type Saved = Pick<AppStart, 'storage' | 'order'>

/** Where an app's storage is kept together with its serials, so that neither outlives the other. */
export interface AppStore {
  load(): Promise<Saved>
  /** Gives serials to the keys that have none. Resolves with all keys numbered since the last call, by any tab. */
  number(keys: string[]): Promise<string[]>
  /** Rejects with the reason if the changes could not be stored. */
  save(area: Area, changes: Items): Promise<void>
}

/** For playback and published waves, where an app must neither read nor change the viewer's real storage. */
export class MemoryAppStore implements AppStore {
  private readonly areas = { local: new Map(), session: new Map(), databases: new Map() }
  private readonly order = new Set<string>()

  async load(): Promise<Saved> {
    const { local, session, databases } = this.areas
    return {
      storage: { local: [...local], session: [...session], databases: [...databases] },
      order: [...this.order],
    }
  }

  async number(keys: string[]): Promise<string[]> {
    return keys.filter((key) => !this.order.has(key) && this.order.add(key))
  }

  async save(area: Area, changes: Items): Promise<void> {
    change(this.areas[area], changes)
  }
}

function change(items: Map<string, unknown>, changes: Items): Map<string, unknown> {
  for (const [name, value] of changes) {
    if (value === undefined) items.delete(name)
    else items.set(name, value)
  }
  return items
}

/**
 * An app's storage in IndexedDB, for one person. All their tabs share the records, and each page has its own object.
 */
export class DeviceAppStore implements AppStore {
  private readonly numbered = new Set<string>()
  private readonly sizes = new Map<string, number>()
  private size = 0
  /** After a failure nothing more is saved, so that what is stored stays a consistent earlier state. */
  private failure: Error | undefined
  private numbering: Promise<unknown> = Promise.resolve()

  constructor(private readonly scope: Scope) {}

  async load(): Promise<Saved> {
    const saved: Saved = { storage: { local: [], session: this.session, databases: [] }, order: [] }
    flushItems()
    const found = await deviceDatabase.attemptUnlessBlocked((database) => {
      const transaction = database.transaction(['appItems', 'appSerials'])
      const items = transaction.objectStore('appItems')
      const mine = keysUnder(this.scope)
      return Promise.all([
        items.getAllKeys(mine),
        items.getAll(mine),
        transaction.objectStore('appSerials').getAll(mine),
      ])
    })
    if (!found) this.fail()
    const [keys = [], values = [], runs = []] = found ?? []
    for (const [index, [, , , area, name]] of keys.entries()) {
      saved.storage[area as Area].push([name, values[index]])
      this.size += this.recordSize(`${area} ${name}`, values[index])
    }
    saved.order = runs.flat()
    this.size += storedSizeOf(saved.order)
    for (const key of saved.order) this.numbered.add(key)
    return saved
  }

  number(keys: string[]): Promise<string[]> {
    const answer = this.numbering.then(() => this.numberNow(keys))
    this.numbering = answer
    return answer
  }

  async save(area: Area, changes: Items): Promise<void> {
    if (area === 'session') {
      const items = change(new Map(this.session), changes)
      return sessionStorage.setItem(this.sessionKey, JSON.stringify([...items]))
    }
    this.grow(changes.reduce((sum, [name, value]) => sum + this.recordSize(`${area} ${name}`, value), 0))
    if (this.failure) throw this.failure
    const isSaved = await saveItems(changes.map(([name, value]) => [[...this.scope, area, name], value]))
    if (!isSaved) throw this.fail()
  }

  /** Reads other tabs' serials and writes the new ones in one transaction, so that no serial is given twice. */
  private async numberNow(keys: string[]): Promise<string[]> {
    const added: string[] = []
    const add = (list: string[]): string[] => {
      const fresh = list.filter((key) => !this.numbered.has(key) && this.numbered.add(key))
      for (const key of fresh) added.push(key)
      return fresh
    }
    this.grow(storedSizeOf(keys))
    const isSaved =
      !this.failure &&
      (await deviceDatabase.attemptUnlessBlocked(async (database) => {
        const { store, done } = database.transaction('appSerials', 'readwrite')
        const later = IDBKeyRange.bound([...this.scope, this.numbered.size + 1], [...this.scope, []])
        add((await store.getAll(later)).flat())
        const first = this.numbered.size + 1
        const fresh = add(keys)
        return Promise.all([fresh.length > 0 && store.put(fresh, [...this.scope, first]), done])
      }))
    if (!isSaved) this.fail()
    add(keys)
    return added
  }

  /** Records an item's size, and returns by how much it has grown. */
  private recordSize(name: string, value: unknown): number {
    const size = value === undefined ? 0 : name.length + storedSizeOf(value)
    const growth = size - (this.sizes.get(name) ?? 0)
    if (size > 0) this.sizes.set(name, size)
    else this.sizes.delete(name)
    return growth
  }

  private grow(size: number): void {
    this.size += size
    if (size > 0 && this.size > QUOTA)
      this.fail(`The app has stored more than ${formatAmount(QUOTA)} on this device.`)
  }

  private fail(reason = 'This browser could not use its storage.'): Error {
    this.failure ??= new Error(reason)
    return this.failure
  }

  private get sessionKey(): string {
    return `webxdc/${this.scope.join('/')}`
  }

  /** The page's own session storage lasts exactly as long as the app's should. */
  private get session(): Items {
    try {
      return JSON.parse(sessionStorage.getItem(this.sessionKey) ?? '[]')
    } catch {
      return []
    }
  }
}
