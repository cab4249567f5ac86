// Yjs gives every node a Map and two lists of observers, which are half of what an empty paragraph costs. The server
// observes nothing and most nodes have no attributes, so its nodes do without them.
import * as Y from 'yjs'

const NO_OBSERVERS = Object.freeze({ l: Object.freeze([]) as never[] })
const NO_ATTRIBUTES: ReadonlyMap<string, Y.Item> = new Map()

/** Stands in for a node's empty map of attributes, until the first one is set. */
class UnusedAttributes {
  constructor(private readonly node: Y.AbstractType<unknown>) {}

  get size(): number {
    return 0
  }

  set(name: string, item: Y.Item): void {
    this.node._map = new Map([[name, item]])
  }

  get(): undefined {
    return undefined
  }

  has(): boolean {
    return false
  }

  forEach(): void {}

  values(): Iterator<Y.Item> {
    return NO_ATTRIBUTES.values()
  }

  [Symbol.iterator](): Iterator<[string, Y.Item]> {
    return NO_ATTRIBUTES.entries()
  }
}

/** Call this after each transaction. It slims the nodes that the transaction has added. */
export function slimNewNodes({ doc, beforeState, afterState }: Y.Transaction): void {
  for (const [client, end] of afterState) {
    const start = beforeState.get(client) ?? 0
    if (start === end) continue
    const structs = doc.store.clients.get(client) ?? []
    for (let index = Y.findIndexSS(structs, start); index < structs.length; index++) {
      const struct = structs[index]
      if (struct instanceof Y.Item && struct.content instanceof Y.ContentType) slim(struct.content.type)
    }
  }
}

function slim(node: Y.AbstractType<unknown>): void {
  node._eH = NO_OBSERVERS
  node._dEH = NO_OBSERVERS
  if (node._map.size === 0) node._map = new UnusedAttributes(node) as unknown as Map<string, Y.Item>
  // The commonest name is shared, where the decoder makes a string for each node.
  if (node instanceof Y.XmlElement && node.nodeName === 'paragraph') node.nodeName = 'paragraph'
}
