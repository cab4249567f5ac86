import { guarded } from '../core/callbacks.ts'
import type { Changes, Gadget } from '../gadget.ts'

/** Called for each observed key that changes. `undefined` is a deletion. */
type KeyObserver = (key: string, value: string | undefined) => void

interface Subscription {
  observe: KeyObserver
  listeners: Set<() => void>
}

export interface Shared {
  /** Calls back now, and after each change. Returns a function that stops it. */
  onChange(callback: () => void): () => void
}

const optimisticStates = new WeakMap<Gadget, OptimisticState>()

/**
 * A gadget's state with this screen's pending writes applied on top, until the host echoes them. Shared types read
 * this, since a second click or keystroke must build on the first, however soon it follows.
 */
export class OptimisticState {
  /** Called after a change to any key. */
  readonly listeners = new Set<() => void>()
  private readonly pending = new Map<string, { value: string | null }>()
  private readonly subscriptions = new Map<string, Subscription[]>()

  private transaction: { delta: Map<string, string | null>; saved: Promise<void> } | undefined

  private constructor(private readonly gadget: Gadget) {
    gadget.onState((_, changes) => this.receive(changes))
  }

  static of(gadget: Gadget): OptimisticState {
    const optimistic = optimisticStates.get(gadget) ?? new OptimisticState(gadget)
    optimisticStates.set(gadget, optimistic)
    return optimistic
  }

  get(key: string): string | undefined {
    const own = this.pending.get(key)
    return own ? (own.value ?? undefined) : this.gadget.state.get(key)
  }

  /** Calls `observe` for the key `name` and each key that starts with `name:`, now and whenever they change. */
  observe(name: string, observe: KeyObserver): Shared['onChange'] {
    const listeners = new Set<() => void>()
    this.subscriptions.set(name, [...(this.subscriptions.get(name) ?? []), { observe, listeners }])
    const prefix = `${name}:`
    for (const keys of [this.gadget.state.keys(), this.pending.keys()])
      for (const key of keys) if (key === name || key.startsWith(prefix)) observe(key, this.get(key))
    return (callback) => {
      listeners.add(callback)
      guarded(callback)
      return () => void listeners.delete(callback)
    }
  }

  write(delta: Changes): Promise<void> {
    for (const [key, value] of delta) this.transaction?.delta.set(key, value)
    const saved = this.transaction?.saved ?? this.gadget.submitDelta(delta)
    const own = new Map([...delta].map(([key, value]) => [key, { value }]))
    for (const [key, write] of own) this.pending.set(key, write)
    // A write that is refused, loses a conflict or changes nothing is never echoed, so its outcome clears it too.
    const clearPending = (): void =>
      this.notify(
        [...own.keys()].filter((key) => this.pending.get(key) === own.get(key) && this.pending.delete(key)),
      )
    saved.then(clearPending, clearPending)
    this.notify(delta.keys())
    return saved
  }

  transact(edit: () => void): Promise<void> {
    const outer = this.transaction
    let settle: (outcome: Promise<void>) => void = () => {}
    const transaction = outer ?? {
      delta: new Map(),
      saved: new Promise<void>((resolve) => {
        settle = resolve
      }),
    }
    transaction.saved.catch(() => {})
    this.transaction = transaction
    try {
      edit()
      if (!outer) settle(this.gadget.submitDelta(transaction.delta))
    } catch (error) {
      if (!outer) settle(Promise.reject(error))
      throw error
    } finally {
      this.transaction = outer
    }
    return transaction.saved
  }

  private receive(changes: Changes): void {
    for (const [key, value] of changes) if (this.pending.get(key)?.value === value) this.pending.delete(key)
    this.notify(changes.keys())
  }

  private notify(keys: Iterable<string>): void {
    const listenerSets = new Set<Set<() => void>>()
    for (const key of keys) {
      listenerSets.add(this.listeners)
      for (const name of prefixesOf(key)) {
        for (const { observe, listeners } of this.subscriptions.get(name) ?? []) {
          observe(key, this.get(key))
          listenerSets.add(listeners)
        }
      }
    }
    for (const listeners of listenerSets) for (const listener of [...listeners]) guarded(listener)
  }
}

/**
 * Combines all that `edit` writes synchronously through shared types into one delta, which is saved or refused whole.
 */
export function together(gadget: Gadget, edit: () => void): Promise<void> {
  return OptimisticState.of(gadget).transact(edit)
}

function* prefixesOf(key: string): Generator<string> {
  for (let end = key.indexOf(':'); end >= 0; end = key.indexOf(':', end + 1)) yield key.slice(0, end)
  yield key
}
