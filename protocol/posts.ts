import { Refusal } from './refusal.ts'
import { atLeast } from './roles.ts'
import type { Writer } from './write-rules.ts'

/** The root map that holds each post, as JSON under its id. Only the server writes it. */
export const FLOW = 'flow'

/** The root map that holds each message's body. The server makes a body, and participants edit inside it. */
export const MESSAGES = 'messages'

export const MAX_REPLY_DEPTH = 8

/** How many messages' past bodies one request may ask for. */
export const MAX_BODIES_AT_ONCE = 50

/** A message or a gadget, as a part of the conversation. A gadget's post has the id of its instance. */
export interface Post {
  kind: 'message' | 'gadget'
  /** The post that it replies to. */
  parent: string | null
  /** A fractional index, which places it among its siblings. */
  order: string
  author: string
  time: number
  /** Everyone who has edited the message, so that their words are not attributed to its author alone. */
  editors: string[]
  /** A removed or erased post stays in the tree, so that its replies keep their position. */
  gone?: 'removed' | 'erased'
}

/** What a version did to the one post that it concerns. */
export const ACTIONS = ['add', 'change', 'move', 'remove', 'restore', 'erase', 'repackage'] as const
export type Action = (typeof ACTIONS)[number]

function noSuchMessage(): Refusal {
  return new Refusal('gone', 'That message is not in this wave.')
}

/** Why this writer may not edit or remove this message, or `undefined` if they may. */
export function objectionToEdit(writer: Writer, post: Post | undefined): Refusal | undefined {
  if (!atLeast(writer.role, 'contributor')) return new Refusal('forbidden', 'Viewers cannot make changes.')
  if (post?.kind !== 'message' || post.gone) return noSuchMessage()
  if (post.author === writer.id || atLeast(writer.role, 'editor')) return undefined
  return new Refusal('forbidden', "Only editors can change another's message.")
}

export interface Row {
  id: string
  post: Post
  /** The number of its ancestors in the thread. */
  depth: number
}

type Entry = readonly [id: string, post: Post]

export function byOrder([a, first]: Entry, [b, second]: Entry): number {
  return (first.order === second.order ? a < b : first.order < second.order) ? -1 : 1
}

/** Posts in reading order, each before its replies. A hidden post is still listed if it has a reply that is shown. */
export function threaded(
  posts: Iterable<Entry>,
  isShown = (_id: string, post: Post): boolean => !post.gone,
): Row[] {
  const replies = new Map<string | null, Entry[]>()
  for (const entry of posts) {
    const siblings = replies.get(entry[1].parent)
    if (siblings) siblings.push(entry)
    else replies.set(entry[1].parent, [entry])
  }
  const rows: Row[] = []
  const list = (parent: string | null, depth: number): void => {
    for (const [id, post] of replies.get(parent)?.sort(byOrder) ?? []) {
      const length = rows.push({ id, post, depth })
      list(id, depth + 1)
      if (rows.length === length && !isShown(id, post)) rows.pop()
    }
  }
  list(null, 0)
  return rows
}
