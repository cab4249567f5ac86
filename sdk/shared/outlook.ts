import { guarded } from '../core/callbacks.ts'
import type { Changes, Gadget } from '../gadget.ts'

/** Hears which of its keys have changed. `undefined` is a deletion. */
type Follower = (key: string, value: string | undefined) => void

interface Family {
  follow: Follower
  listeners: Set<() => void>
}

export interface Shared {
  /** Calls back now, and after each change. Returns a function that stops it. */
  onChange(callback: () => void): () => void
}

const outlooks = new WeakMap<Gadget, Outlook>()

/**
 * A gadget's state as it will be once its own writes have come back from the host. Shared types read this, since
 * a second click or keystroke must build on the first, however soon it follows.
 */
export class Outlook {
  /** Hear of every change, whatever its keys. */
  readonly listeners = new Set<() => void>()
  private readonly unechoed = new Map<string, { value: string | null }>()
  private readonly families = new Map<string, Family[]>()

  private gathering: { delta: Map<string, string | null>; saved: Promise<void> } | undefined

  private constructor(private readonly gadget: Gadget) {
    gadget.onState((_, changes) => this.hear(changes))
  }

  static of(gadget: Gadget): Outlook {
    const outlook = outlooks.get(gadget) ?? new Outlook(gadget)
    outlooks.set(gadget, outlook)
    return outlook
  }

  get(key: string): string | undefined {
    const own = this.unechoed.get(key)
    return own ? (own.value ?? undefined) : this.gadget.state.get(key)
  }

  /** Tells `follow` of the key `name` and of each that starts with `name:`, now and as they change. */
  follow(name: string, follow: Follower): Shared['onChange'] {
    const listeners = new Set<() => void>()
    this.families.set(name, [...(this.families.get(name) ?? []), { follow, listeners }])
    const prefix = `${name}:`
    for (const keys of [this.gadget.state.keys(), this.unechoed.keys()])
      for (const key of keys) if (key === name || key.startsWith(prefix)) follow(key, this.get(key))
    return (callback) => {
      listeners.add(callback)
      guarded(callback)
      return () => void listeners.delete(callback)
    }
  }

  write(delta: Changes): Promise<void> {
    for (const [key, value] of delta) this.gathering?.delta.set(key, value)
    const saved = this.gathering?.saved ?? this.gadget.submitDelta(delta)
    const own = new Map([...delta].map(([key, value]) => [key, { value }]))
    for (const [key, write] of own) this.unechoed.set(key, write)
    // A write that was refused, lost to another or changed nothing has no echo.
    const forget = (): void =>
      this.tell(
        [...own.keys()].filter((key) => this.unechoed.get(key) === own.get(key) && this.unechoed.delete(key)),
      )
    saved.then(forget, forget)
    this.tell(delta.keys())
    return saved
  }

  gather(edit: () => void): Promise<void> {
    const outer = this.gathering
    let settle: (outcome: Promise<void>) => void = () => {}
    const gathering = outer ?? {
      delta: new Map(),
      saved: new Promise<void>((resolve) => {
        settle = resolve
      }),
    }
    gathering.saved.catch(() => {})
    this.gathering = gathering
    try {
      edit()
      if (!outer) settle(this.gadget.submitDelta(gathering.delta))
    } catch (error) {
      if (!outer) settle(Promise.reject(error))
      throw error
    } finally {
      this.gathering = outer
    }
    return gathering.saved
  }

  private hear(changes: Changes): void {
    for (const [key, value] of changes) if (this.unechoed.get(key)?.value === value) this.unechoed.delete(key)
    this.tell(changes.keys())
  }

  private tell(keys: Iterable<string>): void {
    const audiences = new Set<Set<() => void>>()
    for (const key of keys) {
      audiences.add(this.listeners)
      for (const name of namesOver(key)) {
        for (const { follow, listeners } of this.families.get(name) ?? []) {
          follow(key, this.get(key))
          audiences.add(listeners)
        }
      }
    }
    for (const listeners of audiences) for (const listener of [...listeners]) guarded(listener)
  }
}

/** Makes one delta, saved or refused whole, of all that `edit` writes through shared types before it returns. */
export function together(gadget: Gadget, edit: () => void): Promise<void> {
  return Outlook.of(gadget).gather(edit)
}

function* namesOver(key: string): Generator<string> {
  for (let end = key.indexOf(':'); end >= 0; end = key.indexOf(':', end + 1)) yield key.slice(0, end)
  yield key
}
