// Old gadgets expect their keys in order of creation. A Yjs map lists keys in the order that it first integrated them.
// On the server that is the log's order, but after a download or a snapshot it depends on client ids.
import type * as Y from 'yjs'
import type { KeyOrder } from './outline.ts'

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
