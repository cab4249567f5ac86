// Finds who wrote a value. Yjs records each write's client id, and the gate binds each client id to one participant.
import type * as Y from 'yjs'
import type { DeltaWithAuthors, Entry } from './state.ts'

/** Yjs client ids, grouped by the participant who owns them. */
export type ClientIds = Array<[participantId: string, clients: number[]]>

export type HolderOf = (client: number) => string | undefined

/** The values of these keys in a root map, each with its author's id. */
export function withAuthors(
  map: Y.Map<unknown>,
  keys: Iterable<string>,
  holderOf: HolderOf,
): DeltaWithAuthors {
  return Array.from(keys, (key) => {
    const value = map.get(key)
    return typeof value === 'string'
      ? [key, value, holderOf((map._map.get(key) as Y.Item).id.client)]
      : [key, null]
  })
}

export function groupClientIds(
  holders: Iterable<readonly [client: number, participantId: string]>,
): ClientIds {
  const groups = new Map<string, number[]>()
  for (const [client, id] of holders) {
    const group = groups.get(id)
    if (group) group.push(client)
    else groups.set(id, [client])
  }
  return [...groups]
}

export function entriesOf(map: Y.Map<unknown>, holderOf: HolderOf): Entry[] {
  return withAuthors(map, map.keys(), holderOf).filter((entry): entry is Entry => entry[1] !== null)
}
