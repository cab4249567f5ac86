import type { Node } from 'prosemirror-model'
import { Plugin } from 'prosemirror-state'
import { ySyncPluginKey } from 'y-prosemirror'
import { type Limits, overLimit } from '../../../protocol/limits.ts'
import { MAX_NESTING, PART_WEIGHT } from '../../../protocol/rich-text/vocabulary.ts'
import { WEIGHT } from '../../../protocol/wave-size.ts'

interface Measure {
  size: number
  /** What its nodes, attributes and marks count towards the wave, besides their characters. */
  structure: number
  depth: number
}

/** Nodes are immutable, so after a keystroke only the ancestors of the cursor are measured again. */
const measures = new WeakMap<Node, Measure>()

/** An upper bound on the size that the gate will count for a node, and the node's depth. */
function measure(node: Node): Measure {
  const known = measures.get(node)
  if (known) return known
  const sizeOfPart = (text: string): number => PART_WEIGHT + text.length
  let size = node.text?.length ?? (node.inlineContent || node.isInline ? 2 : 1) * PART_WEIGHT
  const nodes = node.isText ? 0 : node.inlineContent || node.isInline ? 2 : 1
  const writes = Math.max(1, nodes) + 2 * node.marks.length + Object.keys(node.attrs).length
  let structure = WEIGHT.node * nodes + WEIGHT.write * writes
  let depth = 0
  for (const { attrs } of node.marks) size += sizeOfPart(JSON.stringify(attrs)) + sizeOfPart('null')
  for (const value of Object.values(node.attrs)) if (value !== null) size += sizeOfPart(String(value))
  for (const child of node.children) {
    size += measure(child).size
    structure += measure(child).structure
    depth = Math.max(depth, measure(child).depth + 1)
  }
  measures.set(node, { size, structure, depth })
  return { size, structure, depth }
}

/** Rejects a local change that the gate would refuse, and reports the reason. */
export function withinLimits(limits: () => Limits, onRefusal: (reason: string) => void): Plugin {
  return new Plugin({
    filterTransaction(transaction, { doc }) {
      if (!transaction.docChanged || transaction.getMeta(ySyncPluginKey)) return true
      const before = measure(doc)
      const { size, depth } = measure(transaction.doc)
      const isTooLong = size > limits().message && size > before.size
      const isTooDeep = depth >= MAX_NESTING && depth > before.depth
      if (isTooLong)
        onRefusal(`${overLimit(limits(), 'message').message} Attach it as a file, or split it up.`)
      else if (isTooDeep)
        onRefusal(`That is over the limit of ${MAX_NESTING} levels of nesting in a message.`)
      return !isTooLong && !isTooDeep
    },
  })
}

/** An upper bound on what a change adds to the wave. A block whose structure changes may be written anew. */
function growthOf(before: Node, after: Node): number {
  const { size, structure } = measure(before)
  // New text takes a write, and may cut a run in two places.
  let growth = measure(after).size - size + 3 * WEIGHT.write
  if (measure(after).structure === structure) return growth
  const kept = new Set(before.children)
  for (const block of after.children) if (!kept.has(block)) growth += measure(block).structure
  return growth
}

/** Rejects a local change that the wave has no room for. Like the gate, it lets through one that shortens the message. */
export function withinRoom(room: () => number, onRefusal: (reason: string) => void): Plugin {
  return new Plugin({
    filterTransaction(transaction, { doc }) {
      if (!transaction.docChanged || transaction.getMeta(ySyncPluginKey)) return true
      const fits =
        measure(transaction.doc).size < measure(doc).size || growthOf(doc, transaction.doc) <= room()
      if (!fits) onRefusal('There is no room in this wave for that. Delete something, or remove a post.')
      return fits
    },
  })
}
