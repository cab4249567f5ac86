// Old gadgets expect their keys in the order of creation. A Yjs map lists keys as it first met them,
// which is the log's order on the server, but a matter of client ids after a download or a snapshot.
import type * as Y from 'yjs'
import type { KeyOrder, Outline } from './outline.ts'
import { rootOf } from './state.ts'

/** Only XML gadgets are sent their order, which names each of their keys a second time. */
export function rootsWithKeyOrder({ instances }: Outline): string[] {
  return instances.filter(({ xml }) => xml).map(({ id }) => rootOf(id))
}

export function keyOrderOf(doc: Y.Doc, roots: Iterable<string>): KeyOrder {
  return [...roots].map((root) => [root, [...doc.getMap(root)._map.keys()]])
}

/** Keys that the order does not name are newer than it, and go last. */
export function restoreKeyOrder(doc: Y.Doc, order: KeyOrder): void {
  for (const [root, keys] of order) {
    const entries = doc.getMap(root)._map
    for (const key of new Set([...keys, ...entries.keys()])) {
      const item = entries.get(key)
      entries.delete(key)
      if (item) entries.set(key, item)
    }
  }
}
