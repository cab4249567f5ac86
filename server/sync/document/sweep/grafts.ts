// A client that was offline during a sweep has a stump with old writes under it, and lacks the heir. If the heir were
// sent unchanged, it would compete with those writes and could lose. So that client's download attaches the heir to a
// *graft*: an empty write under the stump, whose client id is higher than any other and so always wins.
import type { Id, Update, Write } from '../update.ts'
import { FIRST_GRAFT_ID, reservedId } from './reserved-ids.ts'

export interface Cut {
  stump: Id
  heir: Id
}

export type Clocks = ReadonlyMap<number, number>

export function needsGraft({ stump, heir }: Cut, clocks: Clocks): boolean {
  const has = ({ client, clock }: Id): boolean => clock < (clocks.get(client) ?? 0)
  return has(stump) && !has(heir)
}

export function withGrafts({ writes, deletions }: Update, cuts: Cut[], clocks: Clocks): Update {
  let client = FIRST_GRAFT_ID
  for (const had of clocks.keys()) client = Math.max(client, had + 1)
  const nameOf = ({ client, clock }: Id): string => `${client}/${clock}`
  const graftOf = new Map(cuts.map(({ heir }, clock) => [nameOf(heir), { client, clock }]))
  const grafts = cuts.map(
    ({ stump }, clock): Write => ({ client, clock, length: 1, content: { kind: 'deleted' }, origin: stump }),
  )
  const rehung = writes.map((write) => ({ ...write, origin: graftOf.get(nameOf(write)) ?? write.origin }))
  return { writes: [...grafts, ...rehung], deletions }
}

/** The server does not keep grafts, so their client sends them back in every handshake. */
export function withoutGrafts(update: Update): Update {
  const isOwn = ({ client }: Id): boolean => client < FIRST_GRAFT_ID
  if (update.writes.every(isOwn) && update.deletions.every(isOwn)) return update
  if (update.writes.some((write) => !isOwn(write) && write.content.kind !== 'deleted')) throw reservedId()
  return { writes: update.writes.filter(isOwn), deletions: update.deletions.filter(isOwn) }
}
