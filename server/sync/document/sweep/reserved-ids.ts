// The client ids that belong to the server. They are above all others, so a write under one wins at any fork.
import { Refusal } from '../../../../protocol/refusal.ts'

/** The server writes under these once it has had to start a new line for a swept key. See `deleted.ts`. */
export const FIRST_LINE_ID = 2 ** 53 - 2 ** 25

/** Each download with grafts uses the next of these that its client has not seen. See `grafts.ts`. */
export const FIRST_GRAFT_ID = 2 ** 53 - 2 ** 24

/** No write has one of these ids. They mark stored data that is not about writes, in lists of ids and of spans. */
export const MARKER = {
  /** As the first id of a sweep, it says that the rest are deleted keys. */
  deletedKeys: 2 ** 53 - 1,
  /** Among swept spans, its clocks are the bits of the filter of names. */
  names: 2 ** 53 - 2,
  /** Among swept spans, its length is one more than the number of line ids that are used up. */
  lineIds: 2 ** 53 - 3,
}

export function isLineId(client: number): boolean {
  return client >= FIRST_LINE_ID && client < FIRST_GRAFT_ID
}

export function reservedId(): Refusal {
  return new Refusal('forbidden', `Client ids from ${FIRST_LINE_ID} on belong to the server.`)
}
