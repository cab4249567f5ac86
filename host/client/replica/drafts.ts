import { signal } from '@preact/signals-core'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { ApiError, messageOf } from '../api.ts'
import type { Draft } from '../device-records.ts'
import type { DeviceStore } from '../device-store.ts'
import { Retry } from '../retry.ts'
import type { Transport } from '../transport.ts'

/** The page picks a message's id, so that one that is sent twice is posted once. */
function newDraft(parent: string | null): Draft {
  const id = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => (byte % 32).toString(32)).join(
    '',
  )
  return { order: [id], id, time: Date.now(), parent, body: [], state: 'writing' }
}

/** Messages that are not in the wave yet: those being written, which stay on this device, and those being sent. */
export class Drafts {
  /** Oldest first. The signal changes when a draft is added, removed or changes state, and not on each keystroke. */
  readonly all = signal<readonly Draft[]>([])
  private readonly unstored = new Set<string>()
  private phase: 'idle' | 'calling' | 'closed' = 'idle'
  private readonly retry = new Retry(() => this.send())

  constructor(
    private readonly waveId: string,
    private readonly transport: Transport,
    private readonly store: DeviceStore,
  ) {}

  get isAtRisk(): boolean {
    return this.unstored.size > 0
  }

  restore(drafts: Draft[]): void {
    this.all.value = [...[...drafts].sort((a, b) => a.time - b.time), ...this.all.peek()]
  }

  /** Returns the draft that replies to a post, or the one at the end of the wave. It is created if there is none. */
  open(parent: string | null): Draft {
    const existing = this.all.peek().find((draft) => draft.parent === parent && draft.state === 'writing')
    const draft = existing ?? newDraft(parent)
    if (!existing) this.all.value = [...this.all.peek(), draft]
    return draft
  }

  update(draft: Draft, body: Body): void {
    draft.body = body
    void this.persist(draft)
  }

  discard(draft: Draft): void {
    this.all.value = this.all.peek().filter(({ id }) => id !== draft.id)
    this.unstored.delete(draft.id)
    void this.store.remove('drafts', draft)
  }

  /** Queues a draft for sending. Drafts are sent in order, and stay stored until the server has them. */
  post(draft: Draft): void {
    const posted: Draft = { ...draft, time: Date.now(), state: 'sending', refusal: undefined }
    this.all.value = [...this.all.peek().filter(({ id }) => id !== draft.id), posted]
    void this.persist(posted)
    void this.send()
  }

  async send(): Promise<void> {
    const draft = this.all.peek().find(({ state }) => state === 'sending')
    if (!draft || this.phase !== 'idle') return
    this.retry.cancel()
    this.phase = 'calling'
    const { id, parent, body } = draft
    const failure = await this.transport
      .call('POST /waves/:wave/messages', { wave: this.waveId, body: { id, parent, body } })
      .then(
        () => undefined,
        (error: unknown) => error,
      )
    if (this.phase === 'calling') this.phase = 'idle'
    if (failure && !(failure instanceof ApiError && failure.isFinal && failure.status !== 401)) {
      this.retry.schedule()
      return
    }
    this.retry.reset()
    if (failure) this.returnToWriter(draft, messageOf(failure))
    else this.discard(draft)
    void this.send()
  }

  close(): void {
    this.phase = 'closed'
    this.retry.stop()
  }

  private returnToWriter(draft: Draft, refusal: string): void {
    const returned: Draft = { ...draft, state: 'writing', refusal }
    this.all.value = this.all.peek().map((each) => (each === draft ? returned : each))
    void this.persist(returned)
  }

  private async persist(draft: Draft): Promise<void> {
    this.unstored.add(draft.id)
    if (await this.store.put('drafts', draft)) this.unstored.delete(draft.id)
  }
}
