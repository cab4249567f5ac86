import type * as Y from 'yjs'
import { type Delta, liveEntries, rootOf, type Value } from '../../protocol/state.ts'

/** Tells one listener how an instance's state changes, even when the document under it is replaced. */
export class StateFeed {
  /** The state as the listener knows it. */
  private readonly known: Map<string, string>
  private readonly held = new Set<string>()
  private map: Y.Map<unknown>

  /** While `isWhole` is false a download is under way, and its pieces may end in the middle of a delta. */
  constructor(
    doc: Y.Doc,
    private readonly instanceId: string,
    private readonly isWhole: () => boolean,
    private readonly listener: (changes: Delta) => void,
  ) {
    this.map = doc.getMap(rootOf(instanceId))
    this.known = new Map(liveEntries(this.map))
    this.map.observe(this.observe)
  }

  /** Reports, as one change, all that was held back and all in which this document differs from the last. */
  catchUp(doc: Y.Doc): void {
    if (doc !== this.map.doc) {
      this.stop()
      this.map = doc.getMap(rootOf(this.instanceId))
      this.map.observe(this.observe)
      for (const key of [...this.known.keys(), ...this.map.keys()]) this.held.add(key)
    }
    this.report(this.held)
    this.held.clear()
  }

  stop(): void {
    this.map.unobserve(this.observe)
  }

  private readonly observe = ({ keysChanged }: Y.YMapEvent<unknown>, { origin }: Y.Transaction): void => {
    // Only what comes from the server has an origin.
    if (origin === null || this.isWhole()) this.report(keysChanged)
    else for (const key of keysChanged) this.held.add(key)
  }

  private report(keys: Iterable<string>): void {
    const changes: Array<[string, Value]> = []
    for (const key of keys) {
      const value = (this.map.get(key) ?? null) as Value
      if (value === (this.known.get(key) ?? null)) continue
      if (value === null) this.known.delete(key)
      else this.known.set(key, value)
      changes.push([key, value])
    }
    if (changes.length > 0) this.listener(changes)
  }
}
