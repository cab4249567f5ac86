import { signal } from '@preact/signals-core'
import { applyDelta, type Delta, differenceBetween } from '../../../protocol/state.ts'
import { ApiError } from '../api.ts'
import type { UnsavedPrivateDelta } from '../device-records.ts'
import type { DeviceStore } from '../device-store.ts'
import { Retry } from '../retry.ts'
import type { Transport } from '../transport.ts'
import type { LostChange } from './outbox.ts'

interface Watcher {
  instanceId: string
  /** The state that the listener was last given, or nothing before its first call. */
  known?: Map<string, string>
  listener(changes: Delta): void
}

/**
 * One person's private states in a wave. Each is the server's last answer with this device's unsaved deltas applied.
 * Calls are made one at a time and each answer is a whole state, so an old answer never replaces a newer one.
 */
export class PrivateStates {
  readonly unsaved = signal(0)
  private readonly confirmed = new Map<string, Map<string, string>>()
  private readonly stale = new Set<string>()
  private readonly watchers = new Set<Watcher>()
  private readonly queue: UnsavedPrivateDelta[] = []
  private readonly settlers = new Map<UnsavedPrivateDelta, (refusal?: Error) => void>()
  private readonly stored = new WeakSet<UnsavedPrivateDelta>()
  /** Starts at random, so that two tabs do not store deltas under the same key. */
  private serial = Math.floor(Math.random() * 2 ** 40)
  private phase: 'idle' | 'calling' | 'closed' = 'idle'
  private readonly retry = new Retry(() => this.sendNext())

  constructor(
    private readonly waveId: string,
    private readonly transport: Transport,
    private readonly store: DeviceStore,
    private readonly onLostChange: (lostChange: LostChange) => void,
  ) {}

  /** Whether closing the tab now would lose a delta. */
  get isAtRisk(): boolean {
    return this.queue.some((record) => !this.stored.has(record))
  }

  restore(records: UnsavedPrivateDelta[]): void {
    this.queue.push(...records)
    for (const record of records) this.stored.add(record)
    this.notifyWatchers()
  }

  /** The listener's first call has the whole state, and comes only after the server has answered. */
  watch(instanceId: string, listener: Watcher['listener']): () => void {
    const watcher = { instanceId, listener }
    this.watchers.add(watcher)
    this.refresh(instanceId)
    return () => this.watchers.delete(watcher)
  }

  /** Settles when the server has saved or refused it. */
  submit(instanceId: string, delta: Delta): Promise<void> {
    const before = this.stateOf(instanceId)
    const isSaved = before && this.queue.length === 0
    if (delta.every(([key, value]) => isSaved && value === (before.get(key) ?? null)))
      return Promise.resolve()
    const record: UnsavedPrivateDelta = { order: [Date.now(), this.serial++], instanceId, delta }
    this.queue.push(record)
    void this.store.put('unsavedPrivate', record).then((isStored) => isStored && this.stored.add(record))
    this.notifyWatchers()
    void this.sendNext()
    return new Promise((resolve, reject) =>
      this.settlers.set(record, (refusal) => (refusal ? reject(refusal) : resolve())),
    )
  }

  /** Reloads one watched state, or all of them. */
  refresh(only?: string): void {
    for (const { instanceId } of this.watchers)
      if (instanceId === (only ?? instanceId)) this.stale.add(instanceId)
    void this.sendNext()
  }

  close(): void {
    this.phase = 'closed'
    this.retry.stop()
  }

  private stateOf(instanceId: string): Map<string, string> | undefined {
    const confirmed = this.confirmed.get(instanceId)
    if (!confirmed) return undefined
    const state = new Map(confirmed)
    for (const record of this.queue) if (record.instanceId === instanceId) applyDelta(state, record.delta)
    return state
  }

  private notifyWatchers(): void {
    this.unsaved.value = this.queue.length
    for (const watcher of this.watchers) {
      const state = this.stateOf(watcher.instanceId)
      if (!state) continue
      const changes = differenceBetween(watcher.known ?? new Map(), state)
      if (changes.length > 0 || !watcher.known) watcher.listener(changes)
      watcher.known = state
    }
  }

  private async sendNext(): Promise<void> {
    const [record] = this.queue
    const [instanceId] = record ? [record.instanceId] : this.stale
    if (this.phase !== 'idle' || instanceId === undefined) return
    this.retry.cancel()
    this.phase = 'calling'
    const outcome = await this.call(instanceId, record?.delta)
    if (this.phase === 'calling') this.phase = 'idle'
    if (outcome === 'unanswered') {
      this.stale.add(instanceId)
      this.retry.schedule()
      return
    }
    this.retry.reset()
    if (record) {
      this.queue.shift()
      void this.store.remove('unsavedPrivate', record)
      this.settlers.get(record)?.(outcome)
      this.settlers.delete(record)
    }
    this.notifyWatchers()
    void this.sendNext()
  }

  /** Returns nothing on success, the error if the server refused for good, and "unanswered" if a retry may help. */
  private async call(
    instanceId: string,
    delta: Delta | undefined,
  ): Promise<Error | 'unanswered' | undefined> {
    const path = '/waves/:wave/gadgets/:instance/private-state'
    const parameters = { wave: this.waveId, instance: instanceId }
    const wasStale = this.stale.delete(instanceId)
    try {
      const state = await (delta
        ? this.transport.call(`PATCH ${path}`, { ...parameters, body: Object.fromEntries(delta) })
        : this.transport.call(`GET ${path}`, parameters))
      this.confirmed.set(instanceId, new Map(Object.entries(state)))
    } catch (error) {
      if (!(error instanceof ApiError && error.isFinal) || error.status === 401) return 'unanswered'
      if (delta) this.onLostChange({ postId: instanceId, reason: error.message })
      if (delta && wasStale) this.stale.add(instanceId)
      return error
    }
    return undefined
  }
}
