// When a client writes a key that was swept whole, documents that still hold the key's old writes might let the new one
// lose. So the server repeats it under a line id, which wins everywhere. See `document/sweep/deleted.ts`.
import type { Value } from '../../../protocol/state.ts'
import type { Work } from '../../base/slices.ts'
import type { PlacedWrite } from '../document/pending.ts'
import { isLineId } from '../document/sweep/reserved-ids.ts'
import { type Id, type Place, sameId } from '../document/update.ts'
import type { Batch, Resolved } from './batch.ts'

const nameOf = ({ client, clock }: Id): string => `${client} ${clock}`

/** The values that the server must write after an update, in its author's name. */
export function* repeatsOf(author: string, resolved: Resolved, batch: Batch): Work<Array<[Place, Value]>> {
  const { swept } = batch.document
  if (!swept.hasDeletedKeys) return []
  const writes: PlacedWrite[] = []
  const lastWrites = new Map<string, PlacedWrite>()
  for (const write of resolved.writes) {
    const { place } = write
    yield
    if (!place || place.within || !swept.mayHaveName(place)) continue
    writes.push(write)
    lastWrites.set(`${place.root} ${place.key}`, write)
  }
  if (writes.length === 0) return []

  const winnerAt = yield* batch.preview(writes, resolved.find)
  const deleted = new Set(resolved.deletions.map(nameOf))
  const valueAt = (id: Id): Value | undefined =>
    deleted.has(nameOf(id)) ? undefined : (resolved.find(id).value as Value | undefined)
  const repeats: Array<[Place, Value]> = []
  for (const write of lastWrites.values()) {
    const place = write.place as Place
    const before = batch.latestAt(place)
    const winner = winnerAt(place) as Id
    yield
    if (!before) {
      repeats.push([place, valueAt(winner) ?? null])
      continue
    }
    // The author wrote again before the repeat had reached them, and must not lose to their own earlier value.
    const losesToRepeat =
      sameId(winner, before) && isLineId(winner.client) && batch.claims.holderOf(winner.client) === author
    const value = valueAt(write)
    if (losesToRepeat && value !== undefined) repeats.push([place, value])
  }
  return repeats
}
