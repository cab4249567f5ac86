import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals'
import { DEFAULT_LIMITS, type Limits } from '../../protocol/limits.ts'
import type { Participant } from '../../protocol/outline.ts'
import { Refusal } from '../../protocol/refusal.ts'
import type { Delta, DeltaWithAuthors, Entry } from '../../protocol/state.ts'
import { api } from '../client/api.ts'
import type { PeopleDirectory } from '../client/people-directory.ts'
import { Broadcasts } from '../client/replica/broadcasts.ts'

type Listener = (changes: DeltaWithAuthors) => void

/** Where frames get their state and their people, and where their deltas go. */
export interface FrameSource {
  readonly waveId: string
  readonly limits: Limits
  readonly isPlayback: boolean
  readonly directory: ReadonlySignal<PeopleDirectory>
  readonly viewer: ReadonlySignal<Participant>
  readonly isOffline: ReadonlySignal<boolean>
  /** Counts the deltas that a throttle is delaying. */
  readonly delayedWrites: Signal<number>
  readonly privateStates: {
    watch(instanceId: string, listener: (changes: Delta) => void): () => void
    submit(instanceId: string, delta: Delta): Promise<void>
  }
  readonly broadcasts: Broadcasts
  /** Calls the server as the viewer. */
  readonly call: typeof api
  knowsState(instanceId: string): boolean
  stateOf(instanceId: string): Entry[]
  /** Reports how the state changes from now on. Returns a function that stops it. */
  watch(instanceId: string, listener: Listener): () => void
  /** Throws if the delta is not allowed. */
  check(instanceId: string, delta: Delta): void
  submit(instanceId: string, delta: Delta): Promise<void>
}

/** States that frames can watch and never write: those of the past, or of a published wave. */
export class ReadOnlySource implements FrameSource {
  readonly limits = DEFAULT_LIMITS
  readonly isOffline = signal(false)
  readonly delayedWrites = signal(0)
  readonly viewer: ReadonlySignal<Participant>
  /** Private state is neither in the history nor published, so it is always empty here. */
  readonly privateStates = {
    watch(_instanceId: string, listener: (changes: Delta) => void): () => void {
      listener([])
      return () => {}
    },
    async submit(): Promise<void> {},
  }
  readonly broadcasts = new Broadcasts(() => {})
  readonly call = api
  private readonly states = new Map<string, Map<string, Entry>>()
  private readonly known = signal<ReadonlySet<string>>(new Set())
  private readonly listeners = new Map<Listener, string>()

  constructor(
    readonly waveId: string,
    readonly directory: ReadonlySignal<PeopleDirectory>,
    viewer: ReadonlySignal<Participant>,
    readonly isPlayback: boolean,
  ) {
    this.viewer = computed(() => ({ ...viewer.value, role: 'viewer' }))
  }

  /** Replaces an instance's state. Its frames receive the difference as a delta. */
  show(instanceId: string, entries: Entry[]): void {
    const before = this.states.get(instanceId) ?? new Map<string, Entry>()
    const after = new Map<string, Entry>()
    const changes: Array<DeltaWithAuthors[number]> = []
    for (const entry of entries) {
      const known = before.get(entry[0])
      if (known?.[1] !== entry[1] || known[2] !== entry[2]) changes.push(entry)
      after.set(entry[0], entry)
    }
    for (const key of before.keys()) if (!after.has(key)) changes.push([key, null])
    this.states.set(instanceId, after)
    if (!this.known.peek().has(instanceId)) this.known.value = new Set(this.states.keys())
    for (const [listener, id] of this.listeners)
      if (id === instanceId && changes.length > 0) listener(changes)
  }

  knowsState(instanceId: string): boolean {
    return this.known.value.has(instanceId)
  }

  stateOf(instanceId: string): Entry[] {
    return [...(this.states.get(instanceId)?.values() ?? [])]
  }

  watch(instanceId: string, listener: Listener): () => void {
    this.listeners.set(listener, instanceId)
    return () => this.listeners.delete(listener)
  }

  check(): never {
    throw new Refusal(
      'forbidden',
      this.isPlayback ? 'Nothing can be changed during playback.' : 'This is a read-only copy.',
    )
  }

  async submit(): Promise<void> {
    this.check()
  }
}
