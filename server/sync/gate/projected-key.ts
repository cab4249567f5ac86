import { sizeOfEntry, type Value } from '../../../protocol/state.ts'
import type { PlacedDeletion } from '../document/pending.ts'
import { endOf, type Id, type KnownWrite, type Place, sameId, type Write } from '../document/update.ts'
import type { WaveDocument } from '../document/wave-document.ts'

/** What one key of a root map will hold once the batch is applied. */
export class ProjectedKey {
  private writes = 0
  private readonly firstSize: number

  private constructor(
    readonly place: Place,
    /** The write that decides the value. */
    public latest: Id | undefined,
    private size: number,
  ) {
    this.firstSize = size
  }

  static of(document: WaveDocument, place: Place): ProjectedKey {
    return new ProjectedKey(place, document.latestAt(place), document.sizeAt(place))
  }

  /** The change in size since this object was created or copied. */
  get growth(): number {
    return this.size - this.firstSize
  }

  /** Whether it has lost its value since then. */
  get wasDeleted(): boolean {
    return this.firstSize > 0 && this.size === 0
  }

  copy(): ProjectedKey {
    const copy = new ProjectedKey(this.place, this.latest, this.size)
    copy.writes = this.writes
    return copy
  }

  /** How many writes Yjs may have to step over to place this one. */
  stepsFor({ origin }: Write, document: WaveDocument): number {
    if (sameId(origin, this.latest)) return 0
    const isCommitted = !origin || origin.clock < document.nextClock(origin.client)
    return this.writes + (isCommitted ? document.writesSince(this.place, origin) : 0)
  }

  /** Returns the key's new value, or `undefined` if the write loses to a concurrent one. */
  write(write: Write, find: (id: Id) => KnownWrite): Value | undefined {
    this.writes++
    if (!wins(write, this.latest, find)) return undefined
    const value = write.content.kind === 'value' ? (write.content.value as Value) : null
    this.latest = { client: write.client, clock: endOf(write) - 1 }
    this.size = sizeOfEntry(this.place.key, value)
    return value
  }

  delete(deletion: PlacedDeletion): null | undefined {
    if (!sameId(deletion, this.latest)) return undefined
    this.size = 0
    return null
  }
}

/**
 * A key's writes form a tree, each under the one that it replaces. Yjs's winner is the leaf that is reached by taking
 * the highest client id at each fork. So a new write wins if it branches off that path with a higher client id than the
 * path's own branch has.
 */
function wins({ client, origin }: Write, latest: Id | undefined, find: (id: Id) => KnownWrite): boolean {
  if (sameId(origin, latest)) return true
  for (let id = latest; id; ) {
    const run = find(id)
    const forksInRun = origin?.client === id.client && origin.clock >= run.clock && origin.clock < id.clock
    if (forksInRun || sameId(origin, run.origin)) return client > id.client
    id = run.origin
  }
  return false
}
