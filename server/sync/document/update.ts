// A Yjs update, as the gate sees it.
import { FLOW, MESSAGES } from '../../../protocol/posts.ts'
import type { Scalar } from '../../../protocol/rich-text/vocabulary.ts'
import { instanceOf } from '../../../protocol/state.ts'

export interface Id {
  client: number
  clock: number
}

/** The clocks of one client from `clock` on. */
export interface Span extends Id {
  length: number
}

/** Text takes a clock for each code unit, and the last two kinds any number. The others take one. */
export type Content =
  | { kind: 'value'; value: Scalar }
  | { kind: 'text'; text: string }
  /** One end of a mark in text. */
  | { kind: 'format'; name: string; json: string }
  /** An element by its name, or `BODY`, or `TEXT`. */
  | { kind: 'node'; node: string }
  /** It was deleted before it was sent, and still holds its place. */
  | { kind: 'deleted' }
  /** It lay inside something deleted, and has no place. All it does is use up its clocks. */
  | { kind: 'collected' }

export interface Write extends Span {
  content: Content
  /** What stood to its left when it was made, which for a key is the write that it replaces. */
  origin?: Id
  /** What stood to its right. */
  rightOrigin?: Id
  /** Only a write with no neighbour names where it is: a root, or a node. */
  parent?: string | Id
  key?: string
}

export interface Update {
  /** Each client's writes come in the order of their clocks. */
  writes: Write[]
  deletions: Span[]
}

/** A key of a root map, which is what permission is given for. */
export interface Place {
  root: string
  key: string
  /** Where it is inside the message under that key. */
  within?: Within
}

export interface Within {
  parent: Id
  /** What kind of node the parent is. */
  node: string
  /** Without this, it is among the parent's children. */
  attribute?: string
  depth: number
}

/** What is known of the write that an id lies in. */
export interface KnownWrite {
  /** Its first clock. */
  clock: number
  origin?: Id
  place?: Place
  /** What kind of node it made, if any. */
  node?: string
  /** The value that it wrote last, until that is overwritten. */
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

/** Those of one client's spans, in the order of their clocks, that share a clock with another span. */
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
