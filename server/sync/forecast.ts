import { checkLimit, type Limits } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { sizeOfEntry } from '../../protocol/state.ts'
import { type Id, isId, type Place, type Write } from './update.ts'
import { OVERHEAD, sizeOfAnchor, type WaveDocument } from './wave-document.ts'

/**
 * Yjs places a write that competes with others by stepping over them, so a crafted update can cost the
 * square of its size, and again at every load. No wave within the default limits has a longer chain.
 */
const MAX_STEPS = 2_500_000

export type Placed<T> = T & { place: Place }

interface Key {
  place: Place
  /** The most that the key can hold afterwards. */
  size: number
  last: Id | undefined
  /** Whether some write did not follow the last one, which leaves it to Yjs which of them wins. */
  contested: boolean
  writes: number
}

function sameId(a: Id | undefined, b: Id | undefined): boolean {
  return a?.client === b?.client && a?.clock === b?.clock
}

/** An upper bound on what a document will hold once the updates accepted so far are applied. */
export class Forecast {
  anchorBytes = 0
  private readonly keys = new Map<string, Key>()
  private readonly stateSizes = new Map<string, number>()
  private documentSize: number | undefined

  constructor(
    private readonly document: WaveDocument,
    private readonly limits: Limits,
  ) {}

  get places(): Place[] {
    return [...this.keys.values()].map(({ place }) => place)
  }

  /** Counts an update in, or throws and counts none of it. One that shrinks the wave always fits. */
  add(writes: Array<Placed<Write>>, deletions: Array<Placed<Id>>): void {
    const touched = this.simulate(writes, deletions)
    const anchorBytes = writes.reduce(
      (sum, { follows }) => sum + (isId(follows) ? 0 : sizeOfAnchor(follows)),
      0,
    )
    const newClients = writes.filter(({ clock }) => clock === 0).length

    let growth = anchorBytes + writes.length * OVERHEAD.write + newClients * OVERHEAD.client
    const stateGrowth = new Map<string, number>()
    for (const [name, { place, size }] of touched) {
      const change = size - (this.keys.get(name)?.size ?? this.document.sizeAt(place))
      stateGrowth.set(place.root, (stateGrowth.get(place.root) ?? 0) + change)
      growth += change
    }
    for (const [root, change] of stateGrowth) {
      if (change > 0) checkLimit(this.limits, 'state', this.stateSize(root) + change)
    }
    this.documentSize ??= this.document.size
    if (growth > 0) checkLimit(this.limits, 'document', this.documentSize + growth)

    for (const [name, key] of touched) this.keys.set(name, key)
    for (const [root, change] of stateGrowth) this.stateSizes.set(root, this.stateSize(root) + change)
    this.documentSize += growth
    this.anchorBytes += anchorBytes
  }

  private stateSize(root: string): number {
    return this.stateSizes.get(root) ?? this.document.stateSize(root)
  }

  /** Plays an update over copies of the keys that it touches. */
  private simulate(writes: Array<Placed<Write>>, deletions: Array<Placed<Id>>): Map<string, Key> {
    const touched = new Map<string, Key>()
    const keyAt = (place: Place): Key => {
      const name = `${place.root}/${place.key}`
      const key = touched.get(name) ?? { ...(this.keys.get(name) ?? this.committed(place)) }
      touched.set(name, key)
      return key
    }

    const rivals: Array<{ key: Key; origin: Id | undefined }> = []
    for (const { place, follows, value, client, clock, length } of writes) {
      const key = keyAt(place)
      const origin = isId(follows) ? follows : undefined
      if (!sameId(origin, key.last)) {
        key.contested = true
        rivals.push({ key, origin })
      }
      key.size = Math.max(key.contested ? key.size : 0, sizeOfEntry(place.key, value))
      key.last = { client, clock: clock + length - 1 }
      key.writes++
    }
    for (const deletion of deletions) {
      const key = keyAt(deletion.place)
      if (!key.contested && sameId(deletion, key.last)) key.size = 0
    }

    let steps = 0
    for (const { key, origin } of rivals) {
      const committed = !origin || origin.clock < this.document.nextClock(origin.client)
      steps += key.writes + (committed ? this.document.writesSince(key.place, origin) : 0)
      if (steps > MAX_STEPS)
        throw new Refusal('tooLarge', 'The update competes with too many earlier writes to merge.')
    }
    return touched
  }

  private committed(place: Place): Key {
    const { document } = this
    return {
      place,
      size: document.sizeAt(place),
      last: document.latestAt(place),
      contested: false,
      writes: 0,
    }
  }
}
