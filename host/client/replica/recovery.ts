import { type ReadonlySignal, signal } from '@preact/signals-core'
import type * as Y from 'yjs'
import type { Outline, Participant } from '../../../protocol/outline.ts'
import { idsIn, plainText } from '../../../protocol/rich-text/reading.ts'
import type { Delta } from '../../../protocol/state.ts'
import type { WaveContent } from './content.ts'
import type { Drafts } from './drafts.ts'
import { type LostMessage, type LostValue, LostWork } from './lost-work.ts'
import type { Outbox } from './outbox.ts'
import type { OutboxReplay } from './outbox-replay.ts'

const NOT_IN_BACKUP = 'It is newer than the backup.'
const OVERWRITTEN = 'It has been changed again since the restore.'

/** The wave as the restored server has just described it. */
interface Wave {
  readonly viewer: ReadonlySignal<Participant>
  readonly content: WaveContent
  readonly drafts: Drafts
  readonly replay: OutboxReplay
  check(instanceId: string, delta: Delta): void
  submit(instanceId: string, delta: Delta): Promise<void>
}

/** After the server has been restored from a backup, makes the viewer's lost changes again, and reports the rest. */
export class Recovery {
  /** It is `orphaned` if the backup lacks the wave, or the viewer's place in it. */
  readonly outcome = signal<'recovered' | 'orphaned' | undefined>(undefined)
  /** The epoch of the document that the page shows. It is empty until a new document has synced. */
  epoch = ''
  /** The server has been restored, and the document that is shown is from before that. */
  isOutdated = false

  constructor(
    private readonly outbox: Outbox,
    private readonly wave: Wave,
  ) {}

  /** Call this when a document has synced. If the epoch has changed, it returns what the restore has lost. */
  enterEpoch(
    epoch: string,
    { old, restored, isOwn }: { old: Y.Doc; restored: Y.Doc; isOwn(client: number): boolean },
  ): LostWork | undefined {
    const isNew = this.epoch !== '' && this.epoch !== epoch
    this.epoch = epoch
    this.isOutdated = false
    return isNew ? new LostWork(old, restored, isOwn) : undefined
  }

  /** The copy on this device may be all that is left of the wave, so it stays open, as read-only. */
  markOrphaned(outline: Outline): Outline {
    const { id } = this.wave.viewer.peek()
    this.outcome.value = 'orphaned'
    return {
      ...outline,
      participants: outline.participants.map((each) => (each.id === id ? { ...each, role: 'viewer' } : each)),
    }
  }

  /**
   * Unsaved deltas stay in the outbox. Unsaved edits may build on lost writes, so they are dropped from it, and their
   * messages are compared by text.
   */
  redo(lost: LostWork): void {
    const unsavedKeys = new Set<string>()
    const edited: string[] = []
    for (const entry of this.outbox.all) {
      const { record } = entry
      if ('delta' in record) {
        for (const [key] of record.delta) unsavedKeys.add(`${record.postId} ${key}`)
        continue
      }
      edited.push(record.postId)
      this.outbox.reject(entry, new Error(NOT_IN_BACKUP))
    }
    this.redoMessages(lost.messages(edited))
    this.redoValues(
      [...lost.values()].filter(({ instanceId, key }) => !unsavedKeys.has(`${instanceId} ${key}`)),
    )
    this.outcome.value = 'recovered'
  }

  /**
   * Posts lost messages again. Each keeps its id, so that several tabs post it only once and replies find their
   * parent.
   */
  private redoMessages(messages: LostMessage[]): void {
    const { content, drafts, replay, viewer } = this.wave
    const present = new Set(content.posts.peek().keys())
    for (const { id, post, body } of messages) {
      if (present.has(id) || post.author !== viewer.peek().id || idsIn(body, 'attachment').length > 0) {
        replay.report({ postId: id, reason: NOT_IN_BACKUP, text: plainText(body) })
        continue
      }
      const parent = post.parent !== null && present.has(post.parent) ? post.parent : null
      drafts.post({ order: [id], id, time: post.time, parent, body, state: 'sending' })
      present.add(id)
    }
  }

  /** Writes the lost values that are still allowed, as one delta for each gadget. */
  private redoValues(values: LostValue[]): void {
    const allowed = new Map<string, Array<Delta[number]>>()
    for (const { instanceId, key, value, isOverwritten } of values) {
      if (isOverwritten || !this.allows(instanceId, [[key, value]])) {
        this.wave.replay.report({ postId: instanceId, reason: isOverwritten ? OVERWRITTEN : NOT_IN_BACKUP })
        continue
      }
      const delta = allowed.get(instanceId) ?? []
      delta.push([key, value])
      allowed.set(instanceId, delta)
    }
    for (const [instanceId, delta] of allowed) {
      // The outbox reports a refusal by the server.
      if (this.allows(instanceId, delta)) this.wave.submit(instanceId, delta).catch(() => {})
      else this.wave.replay.report({ postId: instanceId, reason: NOT_IN_BACKUP })
    }
  }

  private allows(instanceId: string, delta: Delta): boolean {
    try {
      this.wave.check(instanceId, delta)
      return true
    } catch {
      return false
    }
  }
}
