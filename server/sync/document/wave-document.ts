import * as Y from 'yjs'
import { entriesOf, type HolderOf } from '../../../protocol/authors.ts'
import { keyOrderOf, restoreKeyOrder } from '../../../protocol/key-order.ts'
import { MiB } from '../../../protocol/limits.ts'
import type { KeyOrder } from '../../../protocol/outline.ts'
import { FLOW, MESSAGES, type Post } from '../../../protocol/posts.ts'
import { bodyOf, fragmentOf, withoutFormatCleanup } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { type Entry, instanceOf, liveEntries, rootOf, sizeOfEntry } from '../../../protocol/state.ts'
import { WEIGHT } from '../../../protocol/wave-size.ts'
import { forgetPosts } from './forget.ts'
import { itemsIn, knownWriteOf, placeOf, sizeOfNode, writesBetween } from './items.ts'
import { slimNewNodes } from './lean-nodes.ts'
import type { PlacedDeletion } from './pending.ts'
import { piecesOf } from './pieces.ts'
import { type MessageSize, NO_MESSAGE, remainsOf, sizeOfAnchor, structureOf } from './size.ts'
import { type SweepCandidates, sweepCandidatesOf } from './sweep/candidates.ts'
import { type CutResult, cutBehind, cutsOf } from './sweep/cut.ts'
import { lastLineIdIn, sweepDeletedKeys } from './sweep/deleted.ts'
import type { Cut } from './sweep/grafts.ts'
import { MARKER } from './sweep/reserved-ids.ts'
import { SweptWrites } from './sweep/swept.ts'
import { endOf, type Id, type KnownWrite, type Place, type Span, type Write } from './update.ts'

/** Yjs builds all of an update before it applies any, at three times the memory that it keeps. */
const MAX_BYTES_APPLIED_AT_ONCE = 4 * MiB

/** Accepted updates, with the details from the gate that are needed to keep sizes up to date. */
export interface Changes {
  updates: Uint8Array[]
  /** Each key that they touch, once. */
  places: Place[]
  anchorBytes: number
}

/**
 * A wave's committed state. On the server, only the files in this folder depend on Yjs's internal structure.
 */
export class WaveDocument {
  readonly posts = new Map<string, Post>()
  /** An upper bound on the `order` of all posts. */
  lastOrder: string | null = null
  /** The number of deleted runs in all messages. */
  messageTombstones = 0
  private readonly stateSizes = new Map<string, number>()
  private readonly messageSizes = new Map<string, MessageSize>()
  private anchorBytes = 0
  private nodes = 0
  /** The size of what removed posts have left, which does not count. */
  private remains = 0

  constructor(
    private readonly doc = withoutFormatCleanup(new Y.Doc()),
    readonly swept = new SweptWrites(),
  ) {
    this.doc.on('afterTransaction', slimNewNodes)
  }

  /** Applies stored updates. Call `measure` after the last of them. */
  restore(updates: Uint8Array[]): void {
    const [first, ...rest] = updates
    const isLargeSnapshot = first && first.length > MAX_BYTES_APPLIED_AT_ONCE && this.clientCount === 0
    if (isLargeSnapshot) for (const piece of piecesOf(first)) Y.applyUpdate(this.doc, piece)
    this.applyTogether(isLargeSnapshot ? rest : updates)
  }

  keyOrder(roots = [...this.doc.share.keys()].filter((root) => instanceOf(root) !== undefined)): KeyOrder {
    return keyOrderOf(this.doc, roots)
  }

  restoreKeyOrder(order: KeyOrder): void {
    restoreKeyOrder(this.doc, order)
  }

  measure(): void {
    this.anchorBytes = 0
    for (const root of [...this.doc.share.keys()]) {
      for (const [key, latest] of this.chains(root)) {
        this.countIn({ root, key })
        for (let item: Y.Item | null = latest; item; item = item.left) {
          if (!item.origin) this.anchorBytes += sizeOfAnchor({ root, key })
        }
      }
    }
  }

  /** Applies committed changes as one transaction, and returns them merged into one update. */
  apply({ updates, places, anchorBytes }: Changes): Uint8Array | undefined {
    let merged = updates.length === 1 ? updates[0] : undefined
    const keep = (update: Uint8Array): void => {
      merged = update
    }
    for (const place of places) this.tally(place, -1)
    if (!merged) this.doc.on('update', keep)
    this.applyTogether(updates)
    this.doc.off('update', keep)
    for (const place of places) this.countIn(place)
    this.anchorBytes += anchorBytes
    return merged
  }

  /** Removes the overwritten values, or the deleted keys, that a client no longer needs once it has seen these writes. */
  sweep(seen: Id[]): void {
    const { spans, firsts } =
      seen[0]?.client === MARKER.deletedKeys ? this.sweepDeleted(seen) : cutBehind(this.doc, seen)
    this.swept.add(spans)
    for (const item of firsts) this.anchorBytes -= sizeOfAnchor(placeOf(item))
  }

  /**
   * Returns the document without what these posts hold, and the clocks that still had content. It takes this one's
   * place, as a new object so that nothing that was cached for this one is used again.
   */
  without(postIds: Iterable<string>): { document: WaveDocument; deletions: Span[] } {
    const deletions = forgetPosts(this.doc, postIds)
    const document = new WaveDocument(this.doc, this.swept)
    document.measure()
    return { document, deletions }
  }

  sweepCandidates(): SweepCandidates {
    return sweepCandidatesOf(this.doc)
  }

  cuts(): Cut[] {
    return cutsOf(this.doc, this.swept.writes)
  }

  /** A run of writes that Yjs has merged counts as one. */
  get writeCount(): number {
    let count = 0
    for (const items of this.doc.store.clients.values()) count += items.length
    return count
  }

  /** How many client ids have written. */
  get clientCount(): number {
    return this.doc.store.clients.size
  }

  /** What counts towards the wave document limit. A client id can never be freed, so its first write is left out. */
  get size(): number {
    let size =
      this.anchorBytes + WEIGHT.write * (this.writeCount - this.clientCount) + WEIGHT.node * this.nodes
    for (const state of this.stateSizes.values()) size += state
    return Math.max(0, size - this.remains)
  }

  /** What removing a post would free, roughly. For a gadget this walks all its writes. */
  sizeOfPost(id: string): number {
    const message = this.measureOf(id)
    const root = rootOf(id)
    let size = message.characters + structureOf(message) + this.stateSize(root)
    for (const [key, latest] of this.doc.share.get(root)?._map ?? []) {
      for (let item: Y.Item | null = latest; item; item = item.left)
        size += WEIGHT.write + (item.origin ? 0 : sizeOfAnchor({ root, key }))
    }
    return size
  }

  stateSize(root: string): number {
    return this.stateSizes.get(root) ?? 0
  }

  messageSize(id: string): number {
    return this.measureOf(id).characters
  }

  measureOf(messageId: string): Readonly<MessageSize> {
    return this.messageSizes.get(messageId) ?? NO_MESSAGE
  }

  sizeAt({ root, key }: Place): number {
    return sizeOfEntry(key, this.doc.getMap(root).get(key))
  }

  state(root: string): Array<[string, string]> {
    return liveEntries(this.doc.getMap(root))
  }

  /** The live entries whose keys pass a filter. The rest of the state is not copied. */
  *partOfState(root: string, isWanted: (key: string) => boolean): Generator<[string, string]> {
    for (const key of this.chains(root).keys()) {
      const value = isWanted(key) && this.doc.getMap(root).get(key)
      if (typeof value === 'string') yield [key, value]
    }
  }

  entries(root: string, holderOf: HolderOf): Entry[] {
    return entriesOf(this.doc.getMap(root), holderOf)
  }

  body(messageId: string): Body {
    return bodyOf(fragmentOf(this.doc, messageId))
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
    const stop = origin && this.structAt(origin)
    let count = 0
    for (let item = this.chains(place.root).get(place.key) ?? null; item && item !== stop; item = item.left)
      count++
    return count
  }

  /** Like `writesSince`, for a write inside a message: how many items now lie between its neighbours. */
  writesBetween({ origin, rightOrigin }: Write, parent: Id, attribute: string | undefined): number {
    const itemAt = (id: Id | undefined): Y.Item | undefined =>
      id && id.clock < this.nextClock(id.client) ? (this.structAt(id) as Y.Item) : undefined
    const start = itemAt(origin ?? parent)
    return start
      ? writesBetween(origin ? { after: start } : { startOf: start, attribute }, itemAt(rightOrigin))
      : 0
  }

  find(id: Id): KnownWrite {
    return knownWriteOf(this.structAt(id))
  }

  /** The parts of a span that have not been deleted. */
  *liveIn(span: Span): Generator<PlacedDeletion> {
    const { client } = span
    for (const item of itemsIn(this.doc, span)) {
      if (item.deleted) continue
      const clock = Math.max(item.id.clock, span.clock)
      const length = Math.min(item.id.clock + item.length, endOf(span)) - clock
      yield { client, clock, length, place: placeOf(item), isFormat: item.content instanceof Y.ContentFormat }
    }
  }

  stateVector(): Uint8Array {
    return Y.encodeStateVector(this.doc)
  }

  /** All that a reader with this state vector lacks. */
  encode(stateVector?: Uint8Array): Uint8Array {
    return Y.encodeStateAsUpdate(this.doc, stateVector)
  }

  private applyTogether(updates: Uint8Array[]): void {
    this.doc.transact(() => {
      for (const update of updates) Y.applyUpdate(this.doc, update)
    })
    const { pendingStructs, pendingDs } = this.doc.store
    if (pendingStructs || pendingDs) throw new Error('A stored update depends on one that is missing.')
  }

  private sweepDeleted(seen: Id[]): CutResult {
    const result = sweepDeletedKeys(this.doc, seen)
    this.swept.addNames(result.places, lastLineIdIn(this.doc))
    return result
  }

  private countIn(place: Place): void {
    const { root, key } = place
    if (root === MESSAGES) this.messageSizes.set(key, sizeOfNode(fragmentOf(this.doc, key)))
    if (root === FLOW) {
      const post = JSON.parse(this.doc.getMap<string>(FLOW).get(key) as string) as Post
      this.posts.set(key, post)
      if (this.lastOrder === null || post.order > this.lastOrder) this.lastOrder = post.order
    }
    this.tally(place, 1)
  }

  /** Adds what a key holds to the totals, or takes it out of them. */
  private tally(place: Place, sign: 1 | -1): void {
    const { root, key } = place
    const message = root === MESSAGES ? this.measureOf(key) : undefined
    const size = message?.characters ?? this.sizeAt(place)
    this.stateSizes.set(root, this.stateSize(root) + sign * size)
    if (message) {
      this.nodes += sign * (message.nodes + Number(fragmentOf(this.doc, key) !== undefined))
      this.messageTombstones += sign * message.tombstones
    }
    const post = root === FLOW ? this.posts.get(key) : undefined
    if (post?.gone) this.remains += sign * (size + remainsOf(key, post))
  }

  private structAt({ client, clock }: Id): Y.Item | Y.GC {
    return Y.getItem(this.doc.store, Y.createID(client, clock))
  }

  /** Yjs keeps each key's writes in a linked list. This maps each key to the last item of its list. */
  private chains(root: string): Map<string, Y.Item> {
    return this.doc.getMap(root)._map
  }
}
