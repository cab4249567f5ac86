// Changes to a wave's posts. Clients cannot write these directly: they send a command, and the server writes the update
// in their name.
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

/**
 * For this long after posting, an author's changes count as writing the message, as in live typing, and not as edits.
 */
const WRITING_MS = 5 * 60_000

export type Command = { id: string } & (
  | { type: 'add'; parent: string | null; body?: Body }
  /** Gives a message a new body. Only a restore brings back a post that was removed. */
  | { type: 'change' | 'restore'; body?: Body }
  | { type: 'move'; before: string | null }
  /** `repackage` changes no post. It only adds a version, to record who moved a gadget to another package. */
  | { type: 'remove' | 'erase' | 'repackage' }
) & { type: Action }

export function noSuchPost(): Refusal {
  return new Refusal('missing', 'That message or gadget is not in this wave.')
}

/**
 * Returns the post with the writer added to its editors, or the same post if they are listed or are still writing it.
 */
export function editedBy(post: Post, writer: Writer): Post {
  const isStillWriting = writer.id === post.author && Date.now() - post.time < WRITING_MS
  return isStillWriting || post.editors.includes(writer.id)
    ? post
    : { ...post, editors: [...post.editors, writer.id] }
}

/** Checks a command and writes its effect to the builder, or throws a refusal. An `add` with a body makes a message. */
export function applyCommand(command: Command, writer: Writer, batch: Batch, builder: UpdateBuilder): void {
  const { id } = command
  const post = batch.postOf(id)
  if (command.type === 'add') {
    const kind = command.body ? 'message' : 'gadget'
    checkRole(writer.role, command.body ? 'contributor' : 'editor')
    // A page that got no answer sends its message again, so a repeated `add` succeeds and does nothing.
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

/** The parent may be a removed post, since whoever replies may not have heard of the removal yet. */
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

/** Deletes a post's content from the document. The log keeps it. */
function empty(id: string, { kind }: Post, batch: Batch, builder: UpdateBuilder): void {
  if (kind === 'message') return void builder.setBody(id, null)
  const root = rootOf(id)
  builder.delete(
    batch.document.keysOf(root).map((key) => ({ ...(batch.latestAt({ root, key }) as Id), length: 1 })),
  )
}
