import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { FLOW, MESSAGES } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { instanceOf, type Value } from '../../../protocol/state.ts'
import { WEIGHT } from '../../../protocol/wave-size.ts'
import type { Work } from '../../base/slices.ts'
import { sizeOfAnchor, structureOf } from '../document/size.ts'
import type { Id, KnownWrite, Place } from '../document/update.ts'
import type { WaveDocument } from '../document/wave-document.ts'
import type { Resolved } from './batch.ts'
import { Growth } from './growth.ts'
import { ProjectedKey } from './projected-key.ts'
import { ProjectedMessage, weightOf } from './projected-message.ts'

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
  private splits = 0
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

  /** Gives each key's winning write as it would be after these writes, which are not added. */
  *preview(writes: Part['writes'], find: (id: Id) => KnownWrite): Work<(place: Place) => Id | undefined> {
    const { keys } = yield* this.simulate([{ writes, deletions: [] }], find)
    return ({ root, key }) => keys.get(root)?.get(key)?.latest
  }

  /**
   * Adds an update to the projection, or throws and changes nothing. `mustFit` waives the document limit, as for the
   * few bytes that record a removal.
   */
  *add(parts: Part[], find: (id: Id) => KnownWrite, mustFit: boolean): Work<ChangedValues[]> {
    const { keys, messages, outcomes } = yield* this.simulate(parts, find)
    const { limits } = this
    const growth = new Growth(find)
    let anchorBytes = 0
    for (const { writes, deletions } of parts) {
      for (const write of writes) {
        const { clock, parent, place, content } = write
        growth.noteWrite(write)
        if (place && typeof parent === 'string') anchorBytes += sizeOfAnchor(place)
        if (place?.within) growth.content += weightOf(content)
        if (clock > 0) growth.bytes += WEIGHT.write
        if (content.kind === 'node') growth.bytes += WEIGHT.node
        yield
      }
      for (const deletion of deletions) {
        growth.noteDeletion(deletion)
        yield
      }
    }

    const stateGrowth = new Map<string, number>()
    for (const [root, changed] of keys) {
      let change = 0
      for (const key of changed.values()) {
        change += key.growth
        if (key.wasDeleted) growth.deletedKeys++
      }
      stateGrowth.set(root, change)
      if (change > 0 && instanceOf(root) !== undefined)
        checkLimit(limits, 'state', this.stateSize(root) + change)
      growth.bytes += change
      if (root !== FLOW) growth.content += change
    }
    for (const [id, { size, structure }] of messages) {
      const before = this.message(id)
      if (size > before.size) checkLimit(limits, 'message', size)
      growth.bytes += size - before.size + structure - before.structure
      if (structure < before.structure) growth.content -= before.size
    }
    growth.bytes += anchorBytes + WEIGHT.write * growth.splits
    this.documentSize ??= this.document.size
    if (!mustFit) growth.check(this.documentSize, this.document.messageTombstones + this.splits, limits)

    for (const [root, changed] of keys) {
      const earlier = getOrCreate(this.keys, root, () => changed)
      if (earlier !== changed) for (const [name, key] of changed) earlier.set(name, key)
    }
    for (const [id, message] of messages) this.messages.set(id, message)
    for (const [root, change] of stateGrowth) this.stateSizes.set(root, this.stateSize(root) + change)
    this.documentSize += growth.bytes
    this.splits += growth.splits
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
    const measure = this.document.measureOf(id)
    return this.messages.get(id) ?? new ProjectedMessage(measure.characters, structureOf(measure))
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
