// A key's writes form a tree, each under the one that it replaces, and Yjs lists the tree depth first with the winner
// last. Cutting it at a write that the winner descends from keeps that write, the *heir*, with all under it, and the
// first write of their line, the *stump*. The heir is hung from the stump, and the rest become collected clocks.
//
// Every write keeps its id, so documents that hold the whole tree and documents that hold the cut one go on
// exchanging updates. They agree on where any write goes that is under the heir, or that starts a new line.
import * as Y from 'yjs'
import { itemsIn } from '../items.ts'
import { endOf, type Id, type Span } from '../update.ts'
import type { Cut } from './grafts.ts'

/** What a sweep has taken out of a document. */
export interface CutResult {
  /** The writes that a new write may no longer build on: the removed ones, and the stumps. */
  spans: Span[]
  /** The removed writes that began a line. Each held its key's name, which counted towards the document's size. */
  firsts: Y.Item[]
}

/**
 * Finds each cut's stump and heir. Stumps are the only swept writes that are still items. Yjs merges a stump and its
 * heir into one item if their clocks are consecutive.
 */
export function cutsOf(doc: Y.Doc, swept: Span[]): Cut[] {
  return swept
    .flatMap((span) => [...itemsIn(doc, span)])
    .map(({ id, length, right }) => ({
      stump: id,
      heir: length > 1 ? Y.createID(id.client, id.clock + 1) : (right as Y.Item).id,
    }))
}

/**
 * For each of these writes, cuts its key at the latest point that is safe for a client that has seen the write. The
 * result depends only on the log, and not on how Yjs has merged items, so it is the same on every node and after every
 * load.
 */
export function cutBehind(doc: Y.Doc, seen: Id[]): CutResult {
  const gone = new Set<Y.Item>()
  const stumps: Y.Item[] = []
  let spans: Span[] = []
  doc.transact((transaction) => {
    for (const id of seen) {
      const item = itemAt(doc, id)
      const heir = item && !gone.has(item) && lastCommonAncestor(doc, item, id)
      const stump = heir && cutAt(transaction, heir, gone)
      if (stump) stumps.push(stump)
    }
    spans = collect(doc, gone)
  })
  return {
    spans: [...spans, ...stumps.map(({ id }) => ({ ...id, length: 1 }))],
    firsts: [...gone].filter(({ origin }) => !origin),
  }
}

/** The write to a key of a root map that has this id, if there is one. */
export function itemAt(doc: Y.Doc, { client, clock }: Id): Y.Item | undefined {
  if (clock >= Y.getState(doc.store, client)) return undefined
  const item = Y.getItem(doc.store, Y.createID(client, clock))
  if (!(item instanceof Y.Item)) return undefined
  return (item.parent as Y.AbstractType<unknown>)._item ? undefined : item
}

/** The last common ancestor of a write and its key's winner. There is none if the winner is in another line. */
function lastCommonAncestor(doc: Y.Doc, item: Y.Item, seen: Id): Y.ID | undefined {
  const later = new Set<Y.Item>()
  let step = item
  for (; step.right; step = step.right) later.add(step.right)
  let id = step.lastId
  while (later.has(step)) {
    if (!step.origin) return undefined
    id = step.origin
    step = Y.getItem(doc.store, id)
  }
  return step === item ? Y.createID(seen.client, Math.min(id.clock, seen.clock)) : id
}

/** Returns the stump, unless the heir is itself the first of its line. */
function cutAt(transaction: Y.Transaction, heirId: Y.ID, gone: Set<Y.Item>): Y.Item | undefined {
  const heir = Y.getItemCleanStart(transaction, heirId)
  let first = heir
  while (first.origin) first = first.left as Y.Item
  const stump = first === heir ? undefined : Y.getItemCleanEnd(transaction, transaction.doc.store, first.id)
  for (let item = heir.left; item; item = item.left) if (item !== stump) gone.add(item)
  heir.left = stump ?? null
  if (!stump) return undefined
  heir.origin = stump.id
  stump.left = null
  stump.right = heir
  return stump
}

/**
 * Replaces items with Yjs's GC structs, and returns their clocks. Adjacent ones merge, so a run of any length takes the
 * space of one write.
 */
export function collect(doc: Y.Doc, gone: Set<Y.Item>): Span[] {
  const spans: Span[] = []
  for (const client of new Set([...gone].map(({ id }) => id.client))) {
    const kept: Array<Y.Item | Y.GC> = []
    for (const struct of doc.store.clients.get(client) ?? []) {
      if (struct instanceof Y.Item && gone.has(struct)) {
        const span = spans.at(-1)
        if (span?.client === client && endOf(span) === struct.id.clock) span.length += struct.length
        else spans.push({ ...struct.id, length: struct.length })
      }
      const last = kept.at(-1)
      if (struct instanceof Y.Item && !gone.has(struct)) kept.push(struct)
      else if (last instanceof Y.GC) last.length += struct.length
      else kept.push(new Y.GC(struct.id, struct.length))
    }
    doc.store.clients.set(client, kept)
  }
  return spans
}
