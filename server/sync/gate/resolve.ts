import { MESSAGES } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Work } from '../../base/slices.ts'
import { dependenciesOf, inCausalOrder, MissingDependency } from '../document/causal-order.ts'
import { PendingWrites, type PlacedDeletion, type PlacedWrite } from '../document/pending.ts'
import { checkShape, wrongShape } from '../document/shapes.ts'
import { withoutGrafts } from '../document/sweep/grafts.ts'
import { replacesSweptWrite } from '../document/sweep/swept.ts'
import {
  collected,
  endOf,
  type Id,
  type KnownWrite,
  type Place,
  sameId,
  type Update,
  type Write,
} from '../document/update.ts'
import type { Batch, Resolved } from './batch.ts'

/**
 * Finds what is new in an update, and the place that each new write and deletion would change. Anything whose place
 * cannot be found is refused, since Yjs would keep it pending and later apply it unchecked.
 */
export function* resolve(received: Update, batch: Batch): Work<Resolved> {
  const update = withoutGrafts(received)
  const own = new PendingWrites()
  const find = (id: Id): KnownWrite => own.find(id) ?? batch.find(id)

  const fresh: Write[] = []
  for (const write of update.writes) {
    const unseen = unseenPart(write, batch)
    if (unseen) fresh.push(unseen)
    yield
  }

  const writes: PlacedWrite[] = []
  for (const write of inCausalOrder(fresh, (client) => batch.nextClock(client))) {
    if (write.origin && batch.document.swept.has(write.origin)) throw replacesSweptWrite()
    const place = placeOf(write, find)
    if (place) checkShape(write, place)
    // An edit inside something that has since been deleted has no effect, here as in Yjs. It is stored without its
    // neighbours, since Yjs splits an item just to look one up, which can break a surrogate pair.
    const placed: PlacedWrite = place ? placedAt(place, write) : collected(write)
    own.add(placed)
    writes.push(placed)
    yield
  }

  const deletions: PlacedDeletion[] = []
  for (const span of update.deletions) {
    if (endOf(span) > (own.nextClock(span.client) ?? batch.nextClock(span.client)))
      throw new MissingDependency()
    for (const holder of [batch.document, batch.pending, own]) {
      for (const deletion of holder.liveIn(span)) {
        deletions.push(deletion)
        yield
      }
    }
    yield
  }
  return { writes, deletions, find }
}

/** The fields are listed one by one, since an object spread here would cost more than the rest of `resolve`. */
function placedAt(
  place: Place,
  { client, clock, length, content, origin, rightOrigin, parent, key }: Write,
): PlacedWrite {
  return { client, clock, length, content, origin, rightOrigin, parent, key, place }
}

function placeOf(
  { origin, rightOrigin, parent, key }: Write,
  find: (id: Id) => KnownWrite,
): Place | undefined {
  if (typeof parent === 'string') {
    if (key === undefined) throw wrongShape()
    return { root: parent, key }
  }
  if (parent) {
    const { place, node } = find(parent)
    if (place && place.root !== MESSAGES) throw wrongShape()
    if (!place || node === undefined) return undefined
    const depth = (place.within?.depth ?? 0) + 1
    return { root: place.root, key: place.key, within: { parent, node, attribute: key, depth } }
  }
  const neighbour = origin ?? rightOrigin
  const place = neighbour && find(neighbour).place
  if (!place || !origin || !rightOrigin) return place
  const other = find(rightOrigin).place
  if (other && !samePlace(place, other))
    throw new Refusal('malformed', "A write's neighbours are in different places.")
  return other
}

function samePlace(a: Place, b: Place): boolean {
  const isSameNode = sameId(a.within?.parent, b.within?.parent) && a.within?.attribute === b.within?.attribute
  return a.root === b.root && a.key === b.key && isSameNode
}

/**
 * Returns the part of a write that the server lacks, if any. Handshakes resend writes that it has in whole or in part.
 */
function unseenPart(write: Write, batch: Batch): Write | undefined {
  const { client, content, rightOrigin } = write
  const clock = batch.nextClock(client)
  if (write.clock >= clock) return write
  if (endOf(write) <= clock) return undefined

  const rest = { client, clock, length: endOf(write) - clock }
  if (content.kind === 'collected') return collected(rest)
  if (dependenciesOf(write).some((id) => id.clock >= batch.nextClock(id.client)))
    throw new MissingDependency()
  const origin = { client, clock: clock - 1 }
  const claimed = placeOf(write, (id) => batch.find(id))
  const actual = batch.find(origin).place
  if (claimed && actual && !samePlace(claimed, actual)) {
    throw new Refusal('conflict', 'The update disagrees with the server about an earlier write.')
  }
  if (content.kind !== 'text') return { ...rest, content, origin, rightOrigin }
  const text = content.text.slice(clock - write.clock).toWellFormed()
  return { ...rest, content: { kind: 'text', text }, origin, rightOrigin }
}
