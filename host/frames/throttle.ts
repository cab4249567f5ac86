import type { Signal } from '@preact/signals'
import { type Delta, sizeOfEntry, type Value } from '../../protocol/state.ts'

/** Allows `burst` uses at once, and then `perSecond` each second. */
class TokenBucket {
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

/** Limits `send` to a burst of 60 values and then 60 a second. Of values that come faster, only the latest is sent. */
export function latestOnly<Value>(send: (value: Value) => void): (value: Value) => void {
  const bucket = new TokenBucket(60, 60)
  let waiting: { value: Value } | undefined
  return (value) => {
    if (waiting) return void Object.assign(waiting, { value })
    const { wait } = bucket
    bucket.use()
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
  maxBytes: number
  /** Incremented while a delta is being delayed. */
  delayedWrites: Signal<number>
  onSlowed(): void
}

interface DelayedDelta {
  changes: Map<string, Value>
  size: number
  resolvers: Array<(outcome: Promise<void>) => void>
  due: number
  timer?: number
}

/**
 * Slows a frame that writes too fast, by delaying its deltas and merging them, so nothing is lost. Writes from a
 * state callback have a lower rate, which holds a gadget that triggers itself in a loop to two writes a second.
 */
export class Throttle {
  private readonly allWrites = new TokenBucket(500, 60)
  private readonly callbackWrites = new TokenBucket(50, 2)
  private delayed: DelayedDelta | undefined

  constructor(private readonly options: ThrottleOptions) {}

  push(delta: Delta, fromCallback: boolean): Promise<void> {
    const size = delta.reduce((sum, [key, value]) => sum + sizeOfEntry(key, value ?? ''), 0)
    if (this.delayed && this.delayed.size + size > this.options.maxBytes) this.flush()
    const wait = Math.max(this.allWrites.wait, fromCallback ? this.callbackWrites.wait : 0)
    if (!this.delayed) {
      this.allWrites.use()
      if (fromCallback) this.callbackWrites.use()
      if (wait === 0) return this.options.submit(delta)
      this.delayed = { changes: new Map(), size: 0, resolvers: [], due: Number.POSITIVE_INFINITY }
      this.options.delayedWrites.value++
      this.options.onSlowed()
    }

    const { delayed } = this
    for (const [key, value] of delta) delayed.changes.set(key, value)
    delayed.size += size
    if (performance.now() + wait < delayed.due) {
      delayed.due = performance.now() + wait
      clearTimeout(delayed.timer)
      delayed.timer = setTimeout(() => this.flush(), wait)
    }
    return new Promise((resolve) => delayed.resolvers.push(resolve))
  }

  flush(): void {
    const { delayed } = this
    if (!delayed) return
    this.delayed = undefined
    clearTimeout(delayed.timer)
    const outcome = this.options.submit([...delayed.changes])
    for (const resolve of delayed.resolvers) resolve(outcome)
    this.options.delayedWrites.value--
  }
}
