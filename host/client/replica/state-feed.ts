import type * as Y from 'yjs'
import { entriesOf, type HolderOf, signed } from '../../../protocol/authors.ts'
import { rootOf, type SignedDelta } from '../../../protocol/state.ts'

export interface StateFeedOptions {
  /** While this is false a download is under way, and its pieces may end in the middle of a delta. */
  isComplete(): boolean
  holderOf: HolderOf
}

/** Tells one listener how an instance's state changes, even when the document under it is replaced. */
export class StateFeed {
  /** The state as the listener knows it. */
  private readonly known: Map<string, SignedDelta[number]>
  private readonly deferred = new Set<string>()
  private map: Y.Map<unknown>

  constructor(
    doc: Y.Doc,
    private readonly instanceId: string,
    private readonly options: StateFeedOptions,
    private readonly listener: (changes: SignedDelta) => void,
  ) {
    this.map = doc.getMap(rootOf(instanceId))
    this.known = new Map(entriesOf(this.map, options.holderOf).map((entry) => [entry[0], entry]))
    // In the middle of a download, values have come whose authors have not.
    for (const [key, , author] of this.known.values()) if (author === undefined) this.deferred.add(key)
    this.map.observe(this.observe)
  }

  /** Reports, as one change, all that was held back and all in which this document differs from the last. */
  catchUp(doc: Y.Doc): void {
    if (doc !== this.map.doc) {
      this.stop()
      this.map = doc.getMap(rootOf(this.instanceId))
      this.map.observe(this.observe)
      for (const key of [...this.known.keys(), ...this.map.keys()]) this.deferred.add(key)
    }
    this.report(this.deferred)
    this.deferred.clear()
  }

  stop(): void {
    this.map.unobserve(this.observe)
  }

  private readonly observe = ({ keysChanged }: Y.YMapEvent<unknown>, { origin }: Y.Transaction): void => {
    // Only what comes from the server has an origin.
    if (origin === null || this.options.isComplete()) this.report(keysChanged)
    else for (const key of keysChanged) this.deferred.add(key)
  }

  private report(keys: Iterable<string>): void {
    const changes = signed(this.map, keys, this.options.holderOf).filter(([key, value, author]) => {
      const [, knownValue = null, knownAuthor] = this.known.get(key) ?? []
      return value !== knownValue || author !== knownAuthor
    })
    for (const change of changes) {
      if (change[1] === null) this.known.delete(change[0])
      else this.known.set(change[0], change)
    }
    if (changes.length > 0) this.listener(changes)
  }
}
