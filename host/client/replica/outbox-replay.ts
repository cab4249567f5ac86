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

/**
 * Replays the outbox on a new connection: changes that are still allowed are sent, and the rest are reported as lost.
 */
export class OutboxReplay {
  readonly lostChanges = signal<readonly LostChange[]>([])
  private readonly texts = new Map<string, string>()

  constructor(
    private readonly outbox: Outbox,
    private readonly wave: CurrentWave,
  ) {}

  /**
   * Remembers the text of each message with unsaved edits, to hand it back if the next download removes the message.
   */
  rememberTexts(doc: Y.Doc): void {
    const edits = new Map(
      this.outbox.all.flatMap(({ record }) => ('bodyId' in record ? [[record.postId, record.bodyId]] : [])),
    )
    for (const [id, bodyId] of edits) {
      if (bodyId === bodyIdOf(doc, id)) this.texts.set(id, plainText(bodyOf(fragmentOf(doc, id))))
    }
  }

  /**
   * The handshake has already uploaded the deltas that are in the document. The rest are checked and sent one by one.
   */
  resend(doc: Y.Doc, requestReceipt: () => number | undefined): void {
    const backlogTicket = requestReceipt()
    for (const entry of this.outbox.all) {
      const { record } = entry
      if (!this.outbox.has(entry)) continue
      if ('delta' in record && Y.getState(doc.store, record.client) >= record.endClock) {
        entry.ticket = backlogTicket
        continue
      }
      try {
        if ('delta' in record) this.wave.check(record.postId, record.delta)
        else this.checkEdit(doc, record)
      } catch (refusal) {
        this.reject(entry, refusal as Error)
        continue
      }
      if ('delta' in record) this.outbox.rewrite(doc, entry, record)
      else applyAgain(doc, record)
      entry.ticket = requestReceipt()
    }
  }

  /**
   * Drops a change and reports it. An edit takes all unsaved edits of its message with it, since they build on each
   * other.
   */
  reject(entry: OutboxEntry, refusal: Error): void {
    const { postId } = entry.record
    const lost =
      'delta' in entry.record ? [entry] : this.outbox.all.filter(({ record }) => record.postId === postId)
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
