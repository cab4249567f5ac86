// Changes to a wave's flow. Clients cannot write them; they ask, and the server writes in their name.
import { generateKeyBetween } from 'fractional-indexing'
import { type Action, byOrder, MAX_REPLY_DEPTH, objectionToEdit, type Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { checkRole } from '../../../protocol/roles.ts'
import { rootOf } from '../../../protocol/state.ts'
import type { Writer } from '../../../protocol/write-rules.ts'
import type { Id } from '../document/update.ts'
import type { Batch } from './batch.ts'
import type { UpdateBuilder } from './update-builder.ts'

/** Its author can still be writing a message this long after it appeared, as with live typing. */
const WRITING_MS = 5 * 60_000

export type Command = { id: string } & (
  | { type: 'add'; parent: string | null; body?: Body }
  /** Gives a message a new body. Only a restore brings back a post that was removed. */
  | { type: 'change' | 'restore'; body?: Body }
  | { type: 'move'; before: string | null }
  /** `repackage` only makes a version, to say who moved a gadget to another package. */
  | { type: 'remove' | 'erase' | 'repackage' }
) & { type: Action }

export function noSuchPost(): Refusal {
  return new Refusal('missing', 'That message or gadget is not in this wave.')
}

/** The post with this writer among its editors, unless there is no call to name them. */
export function editedBy(post: Post, writer: Writer): Post {
  const isStillWriting = writer.id === post.author && Date.now() - post.time < WRITING_MS
  return isStillWriting || post.editors.includes(writer.id)
    ? post
    : { ...post, editors: [...post.editors, writer.id] }
}

/** Refuses a command, or has the builder write what it comes to. A post with a body is a message. */
export function applyCommand(command: Command, writer: Writer, batch: Batch, builder: UpdateBuilder): void {
  const { id } = command
  const post = batch.postOf(id)
  if (command.type === 'add') {
    const kind = command.body ? 'message' : 'gadget'
    checkRole(writer.role, command.body ? 'contributor' : 'editor')
    // A page that got no answer sends its message again.
    if (post?.author === writer.id && post.kind === kind) return
    if (post) throw new Refusal('conflict', 'That id is taken.')
    checkParent(command.parent, batch)
    const order = generateKeyBetween(batch.lastOrder, null)
    builder.setPost(id, {
      kind,
      parent: command.parent,
      order,
      author: writer.id,
      time: Date.now(),
      editors: [],
    })
    if (command.body) builder.setBody(id, command.body)
    return
  }

  if (!post) throw noSuchPost()
  checkRight(command, writer, post)
  switch (command.type) {
    case 'change':
    case 'restore':
      builder.setPost(id, { ...(command.body ? editedBy(post, writer) : post), gone: undefined })
      if (command.body) builder.setBody(id, command.body)
      return
    case 'repackage':
      builder.setPost(id, post)
      return
    case 'move':
      builder.setPost(id, { ...post, order: orderBefore(command.before, id, post, batch) })
      return
    default:
      if (post.gone === 'erased') return
      builder.setPost(id, { ...post, gone: command.type === 'erase' ? 'erased' : 'removed' })
      if (!post.gone) empty(id, post, batch, builder)
  }
}

function checkRight({ type }: Command, writer: Writer, post: Post): void {
  if (type === 'erase') return void checkRole(writer.role, 'owner')
  if (post.gone === 'erased') throw new Refusal('gone', 'That has been erased for good.')
  if (post.gone && type !== 'restore') throw noSuchPost()
  const isEdit = post.kind === 'message' && (type === 'change' || type === 'remove')
  const objection = isEdit && objectionToEdit(writer, post)
  if (objection) throw objection
  if (!isEdit) checkRole(writer.role, 'editor')
}

/** A reply to a post that has just been removed is kept: its writer could not know. */
export function checkParent(parent: string | null, batch: Batch): void {
  let id = parent
  for (let depth = 1; id !== null; depth++) {
    const post = batch.postOf(id)
    if (!post) throw new Refusal('missing', 'The message or gadget to reply to is not in this wave.')
    if (depth > MAX_REPLY_DEPTH) {
      throw new Refusal(
        'tooLarge',
        `That is over the reply depth limit of ${MAX_REPLY_DEPTH}. Reply higher up in the thread.`,
      )
    }
    id = post.parent
  }
}

function orderBefore(before: string | null, id: string, { parent }: Post, batch: Batch): string {
  if (before === null) return generateKeyBetween(batch.lastOrder, null)
  const siblings = [...batch.posts]
    .filter(([other, post]) => other !== id && post.parent === parent)
    .sort(byOrder)
  const next = siblings.find(([other]) => other === before)?.[1].order
  if (next === undefined)
    throw new Refusal('missing', 'A post can be moved only before another in the same thread.')
  return generateKeyBetween(siblings.findLast(([, { order }]) => order < next)?.[1].order ?? null, next)
}

/** Frees what a post holds. The log keeps it. */
function empty(id: string, { kind }: Post, batch: Batch, builder: UpdateBuilder): void {
  if (kind === 'message') return void builder.setBody(id, null)
  const root = rootOf(id)
  builder.delete(
    batch.document.keysOf(root).map((key) => ({ ...(batch.latestAt({ root, key }) as Id), length: 1 })),
  )
}
