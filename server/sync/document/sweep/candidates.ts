import type * as Y from 'yjs'
import { instanceOf } from '../../../../protocol/state.ts'
import { WEIGHT } from '../../../../protocol/wave-size.ts'
import { sizeOfAnchor } from '../size.ts'
import type { Id } from '../update.ts'
import { isDeleted } from './deleted.ts'
import { MARKER } from './reserved-ids.ts'

/**
 * A key with fewer overwritten values is never cut. For a gadget's key, a write is thus accepted however late it
 * arrives. Only the server writes the keys of posts and bodies, so those are cut down to the stump.
 */
const MIN_OVERWRITTEN = { gadget: 8, server: 2 }

const WRITES_PER_PORTION = 20_000

/** The keys that one kind of sweep would take something from. */
export class Candidates {
  /** How many writes it would remove, and what those count towards the wave's size. */
  writes = 0
  size = 0
  /** Their winning writes, in portions that are each quick to sweep. */
  readonly portions: Id[][] = []
  private portionEnd = 0

  constructor(private readonly heading: Id[]) {}

  add(winner: Id, writes: number, size: number): void {
    if (this.writes >= this.portionEnd) {
      this.portions.push([...this.heading])
      this.portionEnd = this.writes + WRITES_PER_PORTION
    }
    this.portions.at(-1)?.push(winner)
    this.writes += writes
    this.size += size
  }
}

export interface SweepCandidates {
  overwritten: Candidates
  deleted: Candidates
}

/** The sweep of the keys that these writes have deleted. */
export function sweepOfDeleted(ids: Id[]): Id[] {
  return [{ client: MARKER.deletedKeys, clock: 0 }, ...ids]
}

export function sweepCandidatesOf(doc: Y.Doc): SweepCandidates {
  const overwritten = new Candidates([])
  const deleted = new Candidates(sweepOfDeleted([]))
  for (const [root, type] of doc.share) {
    const isGadget = instanceOf(root) !== undefined
    for (const [key, winner] of type._map) {
      let count = 0
      for (let item = winner.left; item; item = item.left) count++
      if (count >= (isGadget ? MIN_OVERWRITTEN.gadget : MIN_OVERWRITTEN.server))
        overwritten.add(winner.lastId, count, WEIGHT.write * (count - 1))
      if (isGadget && isDeleted(winner))
        deleted.add(winner.lastId, count + 1, WEIGHT.write * (count + 1) + sizeOfAnchor({ root, key }))
    }
  }
  return { overwritten, deleted }
}
