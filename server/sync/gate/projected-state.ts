import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { MESSAGES } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { instanceOf, type Value } from '../../../protocol/state.ts'
import type { Work } from '../../base/slices.ts'
import type { Id, KnownWrite, Place } from '../document/update.ts'
import { OVERHEAD, sizeOfAnchor, type WaveDocument } from '../document/wave-document.ts'
import type { Resolved } from './batch.ts'
import { ProjectedKey } from './projected-key.ts'
import { ProjectedMessage } from './projected-message.ts'

/**
 * Yjs places a write by stepping over the concurrent ones, so a crafted update can take quadratic time, and does so
 * again at every load. Within the default limits, no key has more writes than this.
 */
const MAX_STEPS = 2_500_000

type Part = Pick<Resolved, 'writes' | 'deletions'>

/** The keys whose values a part of an update changes, in the order in which it does so. */
export type ChangedValues = Array<[place: Place, value: Value]>

/** Nested by root and then by key, since building a combined string key would cost as much as the whole simulation. */
type Keys = Map<string, Map<string, ProjectedKey>>

interface Simulation {
  keys: Keys
  messages: Map<string, ProjectedMessage>
  outcomes: ChangedValues[]
}

/** What a document will hold once the updates accepted so far are applied. */
export class ProjectedState {
  anchorBytes = 0
  private readonly keys: Keys = new Map()
  private readonly messages = new Map<string, ProjectedMessage>()
  private readonly stateSizes = new Map<string, number>()
  private documentSize: number | undefined

  constructor(
    private readonly document: WaveDocument,
    private readonly limits: Limits,
  ) {}

  get places(): Place[] {
    const places: Place[] = []
    for (const [root, keys] of this.keys)
      if (root !== MESSAGES) for (const { place } of keys.values()) places.push(place)
    for (const key of this.messages.keys()) places.push({ root: MESSAGES, key })
    return places
  }

  latestAt(place: Place): Id | undefined {
    return this.key(place).latest
  }

  /**
   * Adds an update to the projection, or throws and changes nothing. An update that shrinks the wave is always within
   * the limits. `mustFit` waives the document limit, as for the few bytes that record a removal.
   */
  *add(parts: Part[], find: (id: Id) => KnownWrite, mustFit: boolean): Work<ChangedValues[]> {
    const { keys, messages, outcomes } = yield* this.simulate(parts, find)
    const { limits } = this
    let anchorBytes = 0
    let growth = 0
    for (const { clock, parent, place } of parts.flatMap(({ writes }) => writes)) {
      if (place && typeof parent === 'string') anchorBytes += sizeOfAnchor(place)
      growth += OVERHEAD.write + (clock === 0 ? OVERHEAD.client : 0)
    }

    const stateGrowth = new Map<string, number>()
    for (const [root, changed] of keys) {
      let change = 0
      for (const key of changed.values()) change += key.growth
      stateGrowth.set(root, change)
      if (change > 0 && instanceOf(root) !== undefined)
        checkLimit(limits, 'state', this.stateSize(root) + change)
      growth += change
    }
    for (const [id, { size }] of messages) {
      const change = size - this.message(id).size
      if (change > 0) checkLimit(limits, 'message', size)
      growth += change
    }
    growth += anchorBytes
    this.documentSize ??= this.document.size
    if (growth > 0 && !mustFit) checkLimit(limits, 'document', this.documentSize + growth)

    for (const [root, changed] of keys) {
      const earlier = getOrCreate(this.keys, root, () => changed)
      if (earlier !== changed) for (const [name, key] of changed) earlier.set(name, key)
    }
    for (const [id, message] of messages) this.messages.set(id, message)
    for (const [root, change] of stateGrowth) this.stateSizes.set(root, this.stateSize(root) + change)
    this.documentSize += growth
    this.anchorBytes += anchorBytes
    return outcomes
  }

  /** Applies an update to copies of the keys and messages that it touches. */
  private *simulate(parts: Part[], find: (id: Id) => KnownWrite): Work<Simulation> {
    const { keys, messages, outcomes }: Simulation = { keys: new Map(), messages: new Map(), outcomes: [] }
    const keyAt = (place: Place): ProjectedKey =>
      getOrCreate(
        getOrCreate(keys, place.root, () => new Map()),
        place.key,
        () => this.key(place).copy(),
      )
    const messageAt = ({ key }: Place): ProjectedMessage =>
      getOrCreate(messages, key, () => this.message(key).copy())
    let steps = 0
    const spend = (more: number): void => {
      steps += more
      if (steps > MAX_STEPS)
        throw new Refusal('tooLarge', 'The update competes with too many earlier writes to merge.')
    }

    for (const { writes, deletions } of parts) {
      const outcome: ChangedValues = []
      const note = (place: Place, value: Value | undefined): void => {
        if (value === undefined) return
        if (place.root === MESSAGES) messageAt(place).restart()
        else outcome.push([place, value])
      }
      for (const write of writes) {
        const { place } = write
        if (place?.within) {
          spend(messageAt(place).write(write, place.within, this.document))
        } else if (place) {
          const key = keyAt(place)
          spend(key.stepsFor(write, this.document))
          note(place, key.write(write, find))
        }
        yield
      }
      for (const deletion of deletions) {
        const { place, length } = deletion
        if (place.within) messageAt(place).delete(length)
        else note(place, keyAt(place).delete(deletion))
        yield
      }
      outcomes.push(outcome)
    }
    return { keys, messages, outcomes }
  }

  private key(place: Place): ProjectedKey {
    return this.keys.get(place.root)?.get(place.key) ?? ProjectedKey.of(this.document, place)
  }

  private message(id: string): ProjectedMessage {
    return this.messages.get(id) ?? new ProjectedMessage(this.document.messageSize(id))
  }

  private stateSize(root: string): number {
    return this.stateSizes.get(root) ?? this.document.stateSize(root)
  }
}

function getOrCreate<Item>(items: Map<string, Item>, name: string, make: () => Item): Item {
  const item = items.get(name)
  if (item !== undefined) return item
  const made = make()
  items.set(name, made)
  return made
}
