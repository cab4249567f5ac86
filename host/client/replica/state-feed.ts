import type * as Y from 'yjs'
import { entriesOf, type HolderOf, withAuthors } from '../../../protocol/authors.ts'
import { type DeltaWithAuthors, rootOf } from '../../../protocol/state.ts'

export interface StateFeedOptions {
  /** While this is false a download is under way, and the document may hold only part of a delta. */
  isComplete(): boolean
  holderOf: HolderOf
}

/** Tells one listener how an instance's state changes, even when the document under it is replaced. */
export class StateFeed {
  /** The state as the listener knows it. */
  private readonly known: Map<string, DeltaWithAuthors[number]>
  private readonly deferred = new Set<string>()
  private map: Y.Map<unknown>

  constructor(
    doc: Y.Doc,
    private readonly instanceId: string,
    private readonly options: StateFeedOptions,
    private readonly listener: (changes: DeltaWithAuthors) => void,
  ) {
    this.map = doc.getMap(rootOf(instanceId))
    this.known = new Map(entriesOf(this.map, options.holderOf).map((entry) => [entry[0], entry]))
    // During a download, values arrive before their authors are known. They are reported again afterwards.
    for (const [key, , author] of this.known.values()) if (author === undefined) this.deferred.add(key)
    this.map.observe(this.observe)
  }

  /**
   * Reports as one change all the deferred keys and, if the document is a new one, all that differs from the old one.
   */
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
    // Only updates from the server have an origin, so local changes are never deferred.
    if (origin === null || this.options.isComplete()) this.report(keysChanged)
    else for (const key of keysChanged) this.deferred.add(key)
  }

  private report(keys: Iterable<string>): void {
    const changes = withAuthors(this.map, keys, this.options.holderOf).filter(([key, value, author]) => {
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
