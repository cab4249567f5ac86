import type { Signal } from '@preact/signals'
import { type Delta, sizeOfEntry, type Value } from '../../protocol/state.ts'

/** Lets a burst through at once, and after it so many a second. */
class Allowance {
  private usedUntil = 0

  constructor(
    private readonly burst: number,
    private readonly perSecond: number,
  ) {}

  get wait(): number {
    return Math.max(0, this.usedUntil - performance.now() - (1000 * this.burst) / this.perSecond)
  }

  use(): void {
    this.usedUntil = Math.max(this.usedUntil, performance.now()) + 1000 / this.perSecond
  }
}

/** Passes on a burst of values and then 60 a second. Of those that come faster, only the latest goes. */
export function latestOnly<Value>(send: (value: Value) => void): (value: Value) => void {
  const allowance = new Allowance(60, 60)
  let waiting: { value: Value } | undefined
  return (value) => {
    if (waiting) return void Object.assign(waiting, { value })
    const { wait } = allowance
    allowance.use()
    if (wait === 0) return send(value)
    const slot = { value }
    waiting = slot
    setTimeout(() => {
      waiting = undefined
      send(slot.value)
    }, wait)
  }
}

export interface ThrottleOptions {
  submit(delta: Delta): Promise<void>
  /** The most bytes that a merged delta may have. */
  most: number
  /** Counted up while something is held back. */
  held: Signal<number>
  onSlowed(): void
}

interface Held {
  changes: Map<string, Value>
  size: number
  settlers: Array<(outcome: Promise<void>) => void>
  due: number
  timer?: number
}

/**
 * Slows a frame that writes too fast, by holding its deltas back and merging them, so nothing is lost.
 * A gadget that writes from its own callback waits for each echo, so its loop turns twice a second.
 */
export class Throttle {
  private readonly any = new Allowance(500, 60)
  private readonly fromCallbacks = new Allowance(50, 2)
  private held: Held | undefined

  constructor(private readonly options: ThrottleOptions) {}

  push(delta: Delta, fromCallback: boolean): Promise<void> {
    const size = delta.reduce((sum, [key, value]) => sum + sizeOfEntry(key, value ?? ''), 0)
    if (this.held && this.held.size + size > this.options.most) this.flush()
    const wait = Math.max(this.any.wait, fromCallback ? this.fromCallbacks.wait : 0)
    if (!this.held) {
      this.any.use()
      if (fromCallback) this.fromCallbacks.use()
      if (wait === 0) return this.options.submit(delta)
      this.held = { changes: new Map(), size: 0, settlers: [], due: Number.POSITIVE_INFINITY }
      this.options.held.value++
      this.options.onSlowed()
    }

    const { held } = this
    for (const [key, value] of delta) held.changes.set(key, value)
    held.size += size
    if (performance.now() + wait < held.due) {
      held.due = performance.now() + wait
      clearTimeout(held.timer)
      held.timer = setTimeout(() => this.flush(), wait)
    }
    return new Promise((resolve) => held.settlers.push(resolve))
  }

  flush(): void {
    const { held } = this
    if (!held) return
    this.held = undefined
    clearTimeout(held.timer)
    const outcome = this.options.submit([...held.changes])
    for (const settle of held.settlers) settle(outcome)
    this.options.held.value--
  }
}
