// An edit to a message cannot be made again like a delta: it names its neighbours by their ids, and its writer's
// later edits name it. So it is kept as the update that it was, and applied once more.
import * as encoding from 'lib0/encoding'
import * as Y from 'yjs'
import { MESSAGES } from '../../../protocol/posts.ts'
import { fragmentOf } from '../../../protocol/rich-text/reading.ts'
import type { UnsavedChange, WrittenChange } from '../device-records.ts'

/** The messages that a transaction changed inside, or gave a new body. */
export function messagesChangedBy({ doc, changed }: Y.Transaction): Set<string> {
  const messages: unknown = doc.getMap(MESSAGES)
  const ids = new Set<string>()
  for (const [type, keys] of changed) {
    if (type === messages) for (const key of keys) ids.add(key as string)
    for (let item = type._item; item; item = (item.parent as typeof type)._item) {
      if (item.parent === messages) ids.add(item.parentSub as string)
    }
  }
  return ids
}

/** Tells a message's body from the one that replaces it in a restore. */
export function bodyIdOf(doc: Y.Doc, messageId: string): string | undefined {
  const id = fragmentOf(doc, messageId)?._item?.id
  return id && `${id.client}/${id.clock}`
}

export function clocksOf({ update, endClock }: WrittenChange): { start: number; end: number } {
  return { start: Y.decodeUpdate(update).structs[0]?.id.clock ?? endClock, end: endClock }
}

/**
 * Whether the document has all of others' writes that a change builds on. A delta would come to nothing if what it
 * replaces had been swept away.
 */
export function canApply(doc: Y.Doc, change: UnsavedChange): boolean {
  const { update, client } = change
  const has = (id: unknown): boolean => {
    if (!(id instanceof Y.ID)) return true
    if (id.clock >= Y.getState(doc.store, id.client)) return id.client === client
    return !('delta' in change) || Y.getItem(doc.store, id) instanceof Y.Item
  }
  const { structs, ds } = Y.decodeUpdate(update)
  const lastDeleted = [...ds.clients].flatMap(([client, spans]) =>
    spans.map(({ clock, len }) => Y.createID(client, clock + len - 1)),
  )
  return (
    (structs as Y.Item[])
      .flatMap(({ origin, rightOrigin, parent }) => [origin, rightOrigin, parent])
      .every(has) && lastDeleted.every(has)
  )
}

/** Applies changes from an earlier visit, and says whether the document could take them all. */
export function applyAll(doc: Y.Doc, changes: UnsavedChange[]): boolean {
  for (const change of changes) {
    if (Y.getState(doc.store, change.client) < change.endClock && !canApply(doc, change)) return false
    Y.applyUpdate(doc, change.update)
  }
  return !doc.store.pendingStructs && !doc.store.pendingDs
}

/** Clocks before the edit that the document lacks went on changes that were refused or made anew, and are used up. */
export function applyAgain(doc: Y.Doc, edit: WrittenChange): void {
  const clock = Y.getState(doc.store, edit.client)
  const missing = clocksOf(edit).start - clock
  if (missing > 0) {
    const clients = 1
    const structs = 1
    const collected = 0
    const deletions = 0
    const filler = encoding.encode((encoder) => {
      for (const number of [clients, structs, edit.client, clock, collected, missing, deletions])
        encoding.writeVarUint(encoder, number)
    })
    Y.applyUpdate(doc, filler)
  }
  Y.applyUpdate(doc, edit.update)
}
