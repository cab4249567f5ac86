// An edit to a message cannot be rewritten like a delta: it refers to neighbouring text by Yjs ids, and the writer's
// later edits refer to it. So the outbox keeps the original update, and applies it again to a new document.
import * as encoding from 'lib0/encoding'
import * as Y from 'yjs'
import { MESSAGES } from '../../../protocol/posts.ts'
import { fragmentOf } from '../../../protocol/rich-text/reading.ts'
import type { UnsavedChange, WrittenChange } from '../device-records.ts'

/** The ids of the messages whose body a transaction has edited or replaced. */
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

/** The Yjs id of a message's body, which changes when the body is replaced, as it is by a restore. */
export function bodyIdOf(doc: Y.Doc, messageId: string): string | undefined {
  const id = fragmentOf(doc, messageId)?._item?.id
  return id && `${id.client}/${id.clock}`
}

export function clocksOf({ update, endClock }: WrittenChange): { start: number; end: number } {
  return { start: Y.decodeUpdate(update).structs[0]?.id.clock ?? endClock, end: endClock }
}

/**
 * Whether the document has every write by others that a change builds on. For a delta, the value that it replaces
 * must also not have been swept away, or Yjs would discard the delta.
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

/**
 * Applies an edit to a document that lacks it. The writer's earlier clocks may be missing too, if their changes were
 * refused or rewritten. That gap is filled with a collected struct, since Yjs applies a client's clocks in order.
 */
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
