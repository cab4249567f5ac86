import type * as Y from 'yjs'
import { MESSAGES } from '../../../protocol/posts.ts'
import { rootOf } from '../../../protocol/state.ts'
import { collect } from './sweep/cut.ts'
import { isDeleted } from './sweep/deleted.ts'
import type { Span } from './update.ts'

/**
 * Turns all that these posts hold, and the names of their keys, into collected clocks. Returns the clocks that still had
 * content. It works in place, since a second copy of a full wave might not fit in memory.
 */
export function forgetPosts(doc: Y.Doc, ids: Iterable<string>): Span[] {
  const keys: Array<[chains: Map<string, Y.Item>, key: string]> = []
  for (const id of ids) {
    keys.push([doc.getMap(MESSAGES)._map, id])
    const chains = doc.share.get(rootOf(id))?._map
    if (chains) for (const key of chains.keys()) keys.push([chains, key])
  }

  // When this transaction ends, Yjs collects whatever was inside a deleted body.
  const { deleteSet } = doc.transact((transaction) => {
    for (const [chains, key] of keys) {
      const winner = chains.get(key)
      if (winner && !isDeleted(winner)) winner.delete(transaction)
    }
    return transaction
  })

  const gone = new Set<Y.Item>()
  for (const [chains, key] of keys) {
    for (let item = chains.get(key) ?? null; item; item = item.left) gone.add(item)
    chains.delete(key)
  }
  collect(doc, gone)
  return [...deleteSet.clients].flatMap(([client, runs]) =>
    runs.map(({ clock, len }) => ({ client, clock, length: len })),
  )
}
