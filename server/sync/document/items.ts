// Reads Yjs's internal items, and converts them to the types in update.ts.
import * as Y from 'yjs'
import { BODY, PART_WEIGHT, TEXT } from '../../../protocol/rich-text/vocabulary.ts'
import { endOf, type KnownWrite, type Place, type Span } from './update.ts'

type Container = Y.AbstractType<unknown>

export function knownWriteOf(struct: Y.Item | Y.GC): KnownWrite {
  const { clock } = struct.id
  if (!(struct instanceof Y.Item)) return { clock }
  const node = struct.content instanceof Y.ContentType ? nodeOf(struct.content.type) : undefined
  const value: unknown = struct.content instanceof Y.ContentAny ? struct.content.arr.at(-1) : undefined
  return { clock, origin: struct.origin ?? undefined, place: placeOf(struct), node, value }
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

/** What a node's live content counts towards the message limit. */
export function weightOf(container: Pick<Container, '_start' | '_map'> | undefined): number {
  let weight = 0
  const weigh = ({ deleted, content, length }: Y.Item): void => {
    if (deleted) return
    if (content instanceof Y.ContentString) weight += length
    else if (content instanceof Y.ContentType) weight += PART_WEIGHT + weightOf(content.type)
    else if (content instanceof Y.ContentFormat) weight += PART_WEIGHT + JSON.stringify(content.value).length
    else weight += PART_WEIGHT + String(content.getContent()[0]).length
  }
  for (let item = container?._start; item; item = item.right) weigh(item)
  for (const item of container?._map.values() ?? []) weigh(item)
  return weight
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
