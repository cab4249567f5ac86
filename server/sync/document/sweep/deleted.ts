// A deleted key is swept whole: all its writes become collected clocks, and its name leaves the document.
//
// If the key is written again, that write starts a new line. A document that still holds the old line would choose
// between the two by client id. So the server starts the new line itself, under a *line id* that is higher than any
// that began a swept line, and every document then lets it win.
import type * as Y from 'yjs'
import { FLOW } from '../../../../protocol/posts.ts'
import { instanceOf, rootOf } from '../../../../protocol/state.ts'
import { placeOf } from '../items.ts'
import type { Id, Place } from '../update.ts'
import { type CutResult, collect, itemAt } from './cut.ts'
import { isLineId } from './reserved-ids.ts'

export interface DeletedKeys extends CutResult {
  places: Place[]
}

/** Whether a key whose winning write this is has no value. */
export function isDeleted(winner: Y.Item): boolean {
  return winner.deleted || winner.content.getContent().at(-1) === null
}

/**
 * Sweeps each key that one of these writes has deleted, unless it has been written since. A gadget's write in the flow
 * stands for all its keys. As with a cut, the result depends only on the log.
 */
export function sweepDeletedKeys(doc: Y.Doc, ids: Id[]): DeletedKeys {
  const gone = new Set<Y.Item>()
  const places: Place[] = []
  const sweep = (place: Place, winner: Y.Item): void => {
    if (!isDeleted(winner)) return
    for (let item: Y.Item | null = winner; item; item = item.left) gone.add(item)
    doc.getMap(place.root)._map.delete(place.key)
    places.push(place)
  }

  for (const id of ids) {
    const item = itemAt(doc, id)
    if (!item || gone.has(item) || item.right || item.lastId.clock !== id.clock) continue
    const place = placeOf(item)
    if (instanceOf(place.root) !== undefined) sweep(place, item)
    if (place.root !== FLOW) continue
    const root = rootOf(place.key)
    for (const [key, winner] of doc.share.get(root)?._map ?? []) sweep({ root, key }, winner)
  }
  return { places, spans: collect(doc, gone), firsts: [...gone].filter(({ origin }) => !origin) }
}

/** The highest line id that has written, if any has. */
export function lastLineIdIn(doc: Y.Doc): number | undefined {
  let last: number | undefined
  for (const client of doc.store.clients.keys()) if (isLineId(client)) last = Math.max(last ?? 0, client)
  return last
}
