import { type ReadonlySignal, signal } from '@preact/signals-core'
import * as Y from 'yjs'
import type { Participant } from '../../../protocol/outline.ts'
import { objectionToEdit } from '../../../protocol/posts.ts'
import { bodyOf, fragmentOf, plainText } from '../../../protocol/rich-text/reading.ts'
import type { Delta } from '../../../protocol/state.ts'
import type { UnsavedEdit } from '../device-records.ts'
import type { WaveContent } from './content.ts'
import { applyAgain, bodyIdOf, canApply } from './edits.ts'
import type { LostChange, Outbox, OutboxEntry } from './outbox.ts'

/** The wave as the server has just described it. */
interface CurrentWave {
  readonly viewer: ReadonlySignal<Participant>
  readonly content: WaveContent
  check(instanceId: string, delta: Delta): void
}

/** Sees unsaved changes through a new connection: those that are still allowed go, and the rest are reported. */
export class OutboxReplay {
  readonly lostChanges = signal<readonly LostChange[]>([])
  private readonly texts = new Map<string, string>()

  constructor(
    private readonly outbox: Outbox,
    private readonly wave: CurrentWave,
  ) {}

  /** Notes what the messages with unsaved edits say, since the next download may remove them. */
  rememberTexts(doc: Y.Doc): void {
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
        if ('delta' in record) this.wave.check(record.postId, record.delta)
        else this.checkEdit(doc, record)
      } catch (refusal) {
        this.reject(pending, refusal as Error)
        continue
      }
      if ('delta' in record) this.outbox.rewrite(doc, pending, record)
      else applyAgain(doc, record)
      pending.ticket = requestReceipt()
    }
  }

  /** A message's later edits build on the one that is lost, and go with it. */
  reject(pending: OutboxEntry, refusal: Error): void {
    const { postId } = pending.record
    const lost =
      'delta' in pending.record ? [pending] : this.outbox.all.filter(({ record }) => record.postId === postId)
    for (const each of lost) this.outbox.reject(each, refusal)
    this.report({ postId, reason: refusal.message, text: this.texts.get(postId) })
  }

  report(lostChange: LostChange): void {
    this.lostChanges.value = [...this.lostChanges.value, lostChange]
  }

  private checkEdit(doc: Y.Doc, edit: UnsavedEdit): void {
    const { viewer, content } = this.wave
    const objection = objectionToEdit(viewer.peek(), content.posts.peek().get(edit.postId))
    if (objection) throw objection
    if (edit.bodyId !== bodyIdOf(doc, edit.postId) || !canApply(doc, edit))
      throw new Error('The message was replaced meanwhile.')
  }
}
