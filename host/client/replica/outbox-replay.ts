import { type ReadonlySignal, signal } from '@preact/signals'
import * as Y from 'yjs'
import type { Participant } from '../../../protocol/outline.ts'
import { objectionToEdit } from '../../../protocol/posts.ts'
import { bodyOf, fragmentOf, plainText } from '../../../protocol/rich-text/reading.ts'
import type { Delta } from '../../../protocol/state.ts'
import type { UnsavedEdit } from '../device-store.ts'
import type { Conversation } from './content.ts'
import { applyAgain, bodyIdOf, canApply } from './edits.ts'
import type { Loss, Outbox, Pending } from './outbox.ts'

/** The wave as the server has just described it. */
interface Rules {
  readonly viewer: ReadonlySignal<Participant>
  readonly conversation: Conversation
  check(instanceId: string, delta: Delta): void
}

/** Sees unsaved changes through a new connection: those that are still allowed go, and the rest are reported. */
export class Salvage {
  readonly losses = signal<readonly Loss[]>([])
  private readonly texts = new Map<string, string>()

  constructor(
    private readonly outbox: Outbox,
    private readonly rules: Rules,
  ) {}

  /** Notes what the messages with unsaved edits say, since the next download may remove them. */
  remember(doc: Y.Doc): void {
    const edits = new Map(
      this.outbox.all.flatMap(({ record }) => ('bodyId' in record ? [[record.postId, record.bodyId]] : [])),
    )
    for (const [id, bodyId] of edits) {
      if (bodyId === bodyIdOf(doc, id)) this.texts.set(id, plainText(bodyOf(fragmentOf(doc, id))))
    }
  }

  /** The handshake has uploaded the changes that are in the document. The rest go one by one. */
  resend(doc: Y.Doc, requestReceipt: () => number | undefined): void {
    const backlogTicket = requestReceipt()
    for (const pending of this.outbox.all) {
      const { record } = pending
      if (!this.outbox.has(pending)) continue
      if ('delta' in record && Y.getState(doc.store, record.client) >= record.endClock) {
        pending.ticket = backlogTicket
        continue
      }
      try {
        if ('delta' in record) this.rules.check(record.postId, record.delta)
        else this.checkEdit(doc, record)
      } catch (refusal) {
        this.giveUp(pending, refusal as Error)
        continue
      }
      if ('delta' in record) this.outbox.rewrite(doc, pending, record)
      else applyAgain(doc, record)
      pending.ticket = requestReceipt()
    }
  }

  /** A message's later edits build on the one that is lost, and go with it. */
  giveUp(pending: Pending, refusal: Error): void {
    const { postId } = pending.record
    const lost =
      'delta' in pending.record ? [pending] : this.outbox.all.filter(({ record }) => record.postId === postId)
    for (const each of lost) this.outbox.reject(each, refusal)
    this.report({ postId, reason: refusal.message, text: this.texts.get(postId) })
  }

  report(loss: Loss): void {
    this.losses.value = [...this.losses.value, loss]
  }

  private checkEdit(doc: Y.Doc, edit: UnsavedEdit): void {
    const { viewer, conversation } = this.rules
    const objection = objectionToEdit(viewer.peek(), conversation.posts.peek().get(edit.postId))
    if (objection) throw objection
    if (edit.bodyId !== bodyIdOf(doc, edit.postId) || !canApply(doc, edit))
      throw new Error('The message was replaced meanwhile.')
  }
}
