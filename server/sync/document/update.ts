// A Yjs update, as the gate sees it.
import { FLOW, MESSAGES } from '../../../protocol/posts.ts'
import type { Scalar } from '../../../protocol/rich-text/vocabulary.ts'
import { instanceOf } from '../../../protocol/state.ts'

export interface Id {
  client: number
  clock: number
}

/** A range of one client's clocks. */
export interface Span extends Id {
  length: number
}

/** Text uses one clock for each UTF-16 code unit, `deleted` and `collected` any number, and the other kinds one. */
export type Content =
  | { kind: 'value'; value: Scalar }
  | { kind: 'text'; text: string }
  /** One end of a mark in text. */
  | { kind: 'format'; name: string; json: string }
  /** `node` is an element's name, `BODY` or `TEXT`. */
  | { kind: 'node'; node: string }
  /** Content that was deleted before it was sent. It keeps its position. */
  | { kind: 'deleted' }
  /** Yjs's GC struct, for content whose parent was deleted. It has no position, and only uses up its clocks. */
  | { kind: 'collected' }

export interface Write extends Span {
  content: Content
  /** Its left neighbour when it was made. For a key, that is the write that it replaces. */
  origin?: Id
  /** Its right neighbour when it was made. */
  rightOrigin?: Id
  /** A root's name or a node's id. It is set only if the write has neither neighbour. */
  parent?: string | Id
  key?: string
}

export interface Update {
  /** Each client's writes come in the order of their clocks. */
  writes: Write[]
  deletions: Span[]
}

/** Where a write goes. Permissions are checked by root map and key. */
export interface Place {
  root: string
  key: string
  /** Set for a write inside the message that is stored under the key. */
  within?: Within
}

export interface Within {
  parent: Id
  /** What kind of node the parent is. */
  node: string
  /** Set for a write to one of the parent's attributes, and unset for a write to its children. */
  attribute?: string
  depth: number
}

/** What the server knows of the write that contains an id. */
export interface KnownWrite {
  /** Its first clock. */
  clock: number
  length: number
  origin?: Id
  place?: Place
  /** What kind of node it made, if any. */
  node?: string
  /** Its last value, unless that has been overwritten. */
  value?: unknown
}

export function sameId(a: Id | undefined, b: Id | undefined): boolean {
  return a?.client === b?.client && a?.clock === b?.clock
}

export function endOf({ clock, length }: Span): number {
  return clock + length
}

/** The id of the post that a place belongs to. */
export function subjectOf({ root, key }: Place): string | undefined {
  return root === FLOW || root === MESSAGES ? key : instanceOf(root)
}

export function collected({ client, clock, length }: Span): Write {
  return { client, clock, length, content: { kind: 'collected' } }
}

export function byClient<T extends Id>(items: Iterable<T>): Map<number, T[]> {
  const groups = new Map<number, T[]>()
  for (const item of items) {
    const group = groups.get(item.client)
    if (group) group.push(item)
    else groups.set(item.client, [item])
  }
  return groups
}

/** Yields the spans in `run` that overlap `span`. `run` must hold one client's spans in clock order. */
export function* overlapping<T extends Span>(run: T[], span: Span): Generator<T> {
  let low = 0
  let high = run.length
  while (low < high) {
    const middle = (low + high) >> 1
    if (endOf(run[middle] as T) <= span.clock) low = middle + 1
    else high = middle
  }
  for (let each = run[low]; each && each.clock < endOf(span); each = run[++low]) yield each
}
