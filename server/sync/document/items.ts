// Reads Yjs's internal items, and converts them to the types in update.ts.
import * as Y from 'yjs'
import { BODY, PART_WEIGHT, TEXT } from '../../../protocol/rich-text/vocabulary.ts'
import { type MessageSize, NO_MESSAGE } from './size.ts'
import { endOf, type KnownWrite, type Place, type Span } from './update.ts'

type Container = Y.AbstractType<unknown>

export function knownWriteOf(struct: Y.Item | Y.GC): KnownWrite {
  const { clock } = struct.id
  const { length } = struct
  if (!(struct instanceof Y.Item)) return { clock, length }
  const node = struct.content instanceof Y.ContentType ? nodeOf(struct.content.type) : undefined
  const value: unknown = struct.content instanceof Y.ContentAny ? struct.content.arr.at(-1) : undefined
  return { clock, length, origin: struct.origin ?? undefined, place: placeOf(struct), node, value }
}

/** The items that overlap a span. */
export function* itemsIn({ store }: Y.Doc, span: Span): Generator<Y.Item> {
  if (span.clock >= Y.getState(store, span.client)) return
  const structs = store.clients.get(span.client) ?? []
  for (let index = Y.findIndexSS(structs, span.clock); index < structs.length; index++) {
    const struct = structs[index] as Y.Item | Y.GC
    if (struct.id.clock >= endOf(span)) return
    if (struct instanceof Y.Item) yield struct
  }
}

export function placeOf(item: Y.Item): Place {
  let top = item
  let depth = 0
  for (let above = parentOf(top)._item; above; above = parentOf(top)._item) {
    top = above
    depth++
  }
  const place = { root: Y.findRootTypeKey(parentOf(top)), key: top.parentSub as string }
  const container = parentOf(item)
  if (!container._item) return place
  const attribute = item.parentSub ?? undefined
  return { ...place, within: { parent: container._item.id, node: nodeOf(container), attribute, depth } }
}

/** V8 copies a string that is shorter than this. A longer one may be a view of others. */
const MIN_VIEW_LENGTH = 13

/**
 * Measures a node's content, and adds it to `size`. It also copies the text, so that it costs what it counts: a slice
 * keeps all of its source in memory, and text that was joined letter by letter takes 32 bytes for each.
 */
export function sizeOfNode(
  container: Pick<Container, '_start' | '_map'> | undefined,
  size: MessageSize = { ...NO_MESSAGE },
): MessageSize {
  const count = ({ deleted, content, length }: Y.Item): void => {
    size.writes++
    if (deleted) {
      size.tombstones++
    } else if (content instanceof Y.ContentString) {
      size.characters += length
      if (length >= MIN_VIEW_LENGTH) content.str = JSON.parse(JSON.stringify(content.str))
    } else if (content instanceof Y.ContentType) {
      size.characters += PART_WEIGHT
      size.nodes++
      sizeOfNode(content.type, size)
    } else {
      const text =
        content instanceof Y.ContentFormat ? JSON.stringify(content.value) : content.getContent()[0]
      size.characters += PART_WEIGHT + String(text).length
    }
  }
  for (let item = container?._start; item; item = item.right) count(item)
  for (const latest of container?._map.values() ?? [])
    for (let item: Y.Item | null = latest; item; item = item.left) count(item)
  return size
}

/** Counts the items between a starting point and `end`, or to the end of the list if there is no `end`. */
export function writesBetween(
  from: { after: Y.Item } | { startOf: Y.Item; attribute: string | undefined },
  end: Y.Item | undefined,
): number {
  let count = 0
  if ('after' in from) {
    for (let item = from.after; item !== end && item.right && item.right !== end; item = item.right) count++
    return count
  }
  const { type } = from.startOf.content as Y.ContentType
  if (from.attribute === undefined)
    for (let item = type._start; item && item !== end; item = item.right) count++
  else for (let item = type._map.get(from.attribute) ?? null; item; item = item.left) count++
  return count
}

function parentOf(item: Y.Item): Container {
  return item.parent as Container
}

function nodeOf(container: unknown): string {
  if (container instanceof Y.XmlText) return TEXT
  return container instanceof Y.XmlElement ? container.nodeName : BODY
}
