import { Refusal } from '../../protocol/refusal.ts'
import { type Batch, PendingWrites, type Resolved } from './batch.ts'
import { inCausalOrder, MissingDependency } from './causal-order.ts'
import { endOf, type Id, isId, type Place, type Update, type Write } from './update.ts'

/**
 * Finds what is new in an update, and the key that each new write and deletion would change.
 * What cannot be traced to a key is refused: Yjs would keep it, and apply it unjudged later.
 */
export function resolve(update: Update, batch: Batch): Resolved {
  const own = new PendingWrites()
  const placeOf = (follows: Id | Place): Place =>
    isId(follows) ? (own.placeOf(follows) ?? batch.placeOf(follows)) : follows

  const fresh = update.writes.flatMap((write) => unseenPart(write, batch))
  const writes = inCausalOrder(fresh, (client) => batch.nextClock(client)).map((write) => {
    const placed = { ...write, place: placeOf(write.follows) }
    own.add(placed)
    return placed
  })

  const deletions: Resolved['deletions'] = []
  for (const span of update.deletions) {
    if (endOf(span) > (own.nextClock(span.client) ?? batch.nextClock(span.client)))
      throw new MissingDependency()
    for (const { client, clock } of batch.document.liveIn(span)) {
      deletions.push({ client, clock, place: batch.document.placeOf({ client, clock }) })
    }
    for (const pending of [batch.pending, own]) {
      for (const { client, clock, place, value } of pending.overlapping(span)) {
        if (value !== undefined) deletions.push({ client, clock, place })
      }
    }
  }
  return { writes, deletions }
}

/** Handshakes repeat what the server has. A run that is partly known goes on from its last known write. */
function unseenPart(write: Write, batch: Batch): Write[] {
  const { client, follows } = write
  const clock = batch.nextClock(client)
  if (write.clock >= clock) return [write]
  if (endOf(write) <= clock) return []

  if (isId(follows) && follows.clock >= batch.nextClock(follows.client)) throw new MissingDependency()
  const claimed = isId(follows) ? batch.placeOf(follows) : follows
  const actual = batch.placeOf({ client, clock: clock - 1 })
  if (claimed.root !== actual.root || claimed.key !== actual.key) {
    throw new Refusal('conflict', 'The update disagrees with the server about an earlier write.')
  }
  return [{ ...write, clock, length: endOf(write) - clock, follows: { client, clock: clock - 1 } }]
}
