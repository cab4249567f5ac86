// `localStorage` and `sessionStorage`, which an opaque origin lacks. Reads come from memory, and the host saves writes.

import type { AppRequest, AppStart, Area } from '../../protocol/formats/webxdc/messages.ts'
import { MiB } from '../../protocol/limits.ts'
import type { Channel } from '../core/channel.ts'

/** In UTF-16 code units of keys and values, as browsers count it. */
const QUOTA = 5 * MiB

class ItemStore {
  readonly items: Map<string, string>
  private size = 0
  private names: string[] | undefined
  private readonly unsent = new Map<string, string | undefined>()

  constructor(
    private readonly channel: Channel,
    private readonly area: Area,
    { storage }: AppStart,
  ) {
    this.items = new Map(storage[area].map(([name, value]) => [name, String(value)]))
    for (const [name, value] of this.items) this.size += name.length + value.length
  }

  nameAt(index: number): string | undefined {
    this.names ??= [...this.items.keys()]
    return this.names[index]
  }

  set(name: string, value: string | undefined): void {
    const old = this.items.get(name)
    if (value === old) return
    const sizeOf = (text: string | undefined): number => (text === undefined ? 0 : name.length + text.length)
    const size = this.size + sizeOf(value) - sizeOf(old)
    if (size > QUOTA && size > this.size)
      throw new DOMException(`Storing "${name}" would exceed the quota of 5 MiB.`, 'QuotaExceededError')
    this.size = size
    if (value === undefined || old === undefined) this.names = undefined
    if (value === undefined) this.items.delete(name)
    else this.items.set(name, value)

    // Writes made in one synchronous run are sent together, so they are saved atomically.
    if (this.unsent.size === 0) queueMicrotask(() => this.send())
    this.unsent.set(name, value)
  }

  private send(): void {
    const request: AppRequest = { type: 'store', area: this.area, changes: [...this.unsent] }
    this.unsent.clear()
    this.channel.send({ type: 'app', request })
  }
}

const stores = new WeakMap<object, ItemStore>()
const storeOf = (storage: object): ItemStore => stores.get(storage) as ItemStore

/** Replaces the browser's `Storage` class, since apps test for it and add methods to it. */
class Storage {
  get length(): number {
    return storeOf(this).items.size
  }

  key(index: number): string | null {
    return storeOf(this).nameAt(index >>> 0) ?? null
  }

  getItem(name: unknown): string | null {
    return storeOf(this).items.get(String(name)) ?? null
  }

  setItem(name: unknown, value: unknown): void {
    storeOf(this).set(String(name), String(value))
  }

  removeItem(name: unknown): void {
    storeOf(this).set(String(name), undefined)
  }

  clear(): void {
    const store = storeOf(this)
    for (const name of [...store.items.keys()]) store.set(name, undefined)
  }
}

/** Items are properties too, except where a method has the name. */
function storageOver(store: ItemStore): Storage {
  const target = new Storage()
  const itemAt = (name: string | symbol): string | undefined =>
    typeof name === 'string' && !(name in target) ? store.items.get(name) : undefined
  const change = (name: string | symbol, value: string | undefined): boolean => {
    if (typeof name === 'string') store.set(name, value)
    return true
  }
  const storage: Storage = new Proxy(target, {
    get: (_, name) => itemAt(name) ?? Reflect.get(target, name, storage),
    has: (_, name) => itemAt(name) !== undefined || name in target,
    set: (_, name, value) => change(name, String(value)),
    deleteProperty: (_, name) => change(name, undefined),
    ownKeys: () => [...store.items.keys()],
    getOwnPropertyDescriptor(_, name) {
      const value = itemAt(name)
      return value === undefined ? undefined : { value, writable: true, enumerable: true, configurable: true }
    },
  })
  stores.set(storage, store)
  return storage
}

export function provideWebStorage(channel: Channel, start: AppStart): void {
  for (const area of ['local', 'session'] as const) {
    const value = storageOver(new ItemStore(channel, area, start))
    Object.defineProperty(window, `${area}Storage`, { value, configurable: true, enumerable: true })
  }
  // Libraries dispatch a StorageEvent for their own writes, and the native class rejects a non-native `storageArea`.
  const OwnEvent = class extends StorageEvent {
    constructor(type: string, { storageArea = null, ...rest }: StorageEventInit = {}) {
      super(type, rest)
      Object.defineProperty(this, 'storageArea', { value: storageArea })
    }
  }
  Object.assign(window, { Storage, StorageEvent: OwnEvent })
}
