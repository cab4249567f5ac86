import * as Y from 'yjs'
import { keyOrderOf, restoreKeyOrder } from '../../protocol/key-order.ts'
import type { KeyOrder } from '../../protocol/outline.ts'
import { byteLength, liveEntries, sizeOfEntry } from '../../protocol/state.ts'
import { endOf, type Id, type Place, type Span } from './update.ts'

/** What the wave document limit counts besides live state, since these stay in memory for good. */
export const OVERHEAD = { write: 16, client: 256 }

/** The first write to a key carries the root's name and the key, and keeps them when it is overwritten. */
export function sizeOfAnchor({ root, key }: Place): number {
  return byteLength(root) + byteLength(key)
}

/** Accepted updates, with what the gate learned of them that is needed to keep sizes up to date. */
export interface Changes {
  updates: Uint8Array[]
  /** Each key that they touch, once. */
  places: Place[]
  anchorBytes: number
}

/** A wave's committed state, and the one place on the server that knows how Yjs lays it out. */
export class WaveDocument {
  private readonly doc = new Y.Doc()
  private readonly stateSizes = new Map<string, number>()
  private anchorBytes = 0

  /** Applies stored updates. Call `measure` after the last of them. */
  restore(updates: Uint8Array[]): void {
    this.doc.transact(() => {
      for (const update of updates) Y.applyUpdate(this.doc, update)
    })
    const { pendingStructs, pendingDs } = this.doc.store
    if (pendingStructs || pendingDs) throw new Error('A stored update depends on one that is missing.')
  }

  keyOrder(roots: Iterable<string> = this.doc.share.keys()): KeyOrder {
    return keyOrderOf(this.doc, roots)
  }

  restoreKeyOrder(order: KeyOrder): void {
    restoreKeyOrder(this.doc, order)
  }

  measure(): void {
    this.anchorBytes = 0
    for (const root of [...this.doc.share.keys()]) {
      let size = 0
      for (const [key, latest] of this.chains(root)) {
        size += this.sizeAt({ root, key })
        for (let item: Y.Item | null = latest; item; item = item.left) {
          if (!item.origin) this.anchorBytes += sizeOfAnchor({ root, key })
        }
      }
      this.stateSizes.set(root, size)
    }
  }

  /** Applies committed changes as one transaction, and returns them merged into one update. */
  apply({ updates, places, anchorBytes }: Changes): Uint8Array | undefined {
    let merged: Uint8Array | undefined
    const keep = (update: Uint8Array): void => {
      merged = update
    }
    const count = (sign: number): void => {
      for (const place of places)
        this.stateSizes.set(place.root, this.stateSize(place.root) + sign * this.sizeAt(place))
    }
    count(-1)
    this.doc.on('update', keep)
    this.restore(updates)
    this.doc.off('update', keep)
    count(+1)
    this.anchorBytes += anchorBytes
    return merged
  }

  /** What counts towards the wave document limit. */
  get size(): number {
    let size = this.anchorBytes
    for (const state of this.stateSizes.values()) size += state
    for (const items of this.doc.store.clients.values())
      size += OVERHEAD.client + OVERHEAD.write * items.length
    return size
  }

  stateSize(root: string): number {
    return this.stateSizes.get(root) ?? 0
  }

  sizeAt({ root, key }: Place): number {
    return sizeOfEntry(key, this.doc.getMap(root).get(key))
  }

  state(root: string): Array<[string, string]> {
    return liveEntries(this.doc.getMap(root))
  }

  keysOf(root: string): string[] {
    return [...this.doc.getMap(root).keys()]
  }

  nextClock(client: number): number {
    return Y.getState(this.doc.store, client)
  }

  /** The write that decides a key's value, whether or not it has been deleted. */
  latestAt({ root, key }: Place): Id | undefined {
    return this.chains(root).get(key)?.lastId
  }

  /** How many writes to a key Yjs may have to step over to place one that follows `origin`. */
  writesSince(place: Place, origin: Id | undefined): number {
    const stop = origin && this.itemAt(origin)
    let count = 0
    for (let item = this.chains(place.root).get(place.key) ?? null; item && item !== stop; item = item.left)
      count++
    return count
  }

  placeOf(id: Id): Place {
    const { parent, parentSub } = this.itemAt(id)
    return { root: Y.findRootTypeKey(parent as Y.Map<unknown>), key: parentSub as string }
  }

  /** The writes in a span that have not been deleted. Each covers one clock, as only deleted ones merge. */
  *liveIn(span: Span): Generator<Id> {
    if (span.clock >= this.nextClock(span.client)) return
    const items = this.doc.store.clients.get(span.client) ?? []
    for (let index = Y.findIndexSS(items, span.clock); index < items.length; index++) {
      const { id, deleted } = items[index] as Y.Item
      if (id.clock >= endOf(span)) return
      if (!deleted) yield id
    }
  }

  stateVector(): Uint8Array {
    return Y.encodeStateVector(this.doc)
  }

  /** All that a reader with this state vector lacks. */
  encode(stateVector?: Uint8Array): Uint8Array {
    return Y.encodeStateAsUpdate(this.doc, stateVector)
  }

  /** The gate lets in nothing but items under keys of root maps. */
  private itemAt({ client, clock }: Id): Y.Item {
    return Y.getItem(this.doc.store, Y.createID(client, clock)) as Y.Item
  }

  /** Each key's writes are a linked list, and this is where Yjs keeps their right-hand ends. */
  private chains(root: string): Map<string, Y.Item> {
    return this.doc.getMap(root)._map
  }
}
