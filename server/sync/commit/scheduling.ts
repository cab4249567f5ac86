import { setImmediate, setTimeout } from 'node:timers/promises'

/** Past 500 ticks a second, this makes the rests grow until they are the longest. Below that they die away. */
const REST_MS_PER_WAVE = 2
const LONGEST_REST_MS = 70

/**
 * Has busy waves tick together, so that they share a commit. The more of them there were on one beat, the longer the
 * rest before the next. A quiet wave sits out that rest too, but while only one wave ticks there is none.
 */
export class CommitScheduler {
  private beat: Promise<void> | undefined
  private waiting = 0
  private due = 0

  next(): Promise<void> {
    this.waiting++
    this.beat ??= until(this.due).then(() => {
      const rest = Math.min(LONGEST_REST_MS, (this.waiting - 1) * REST_MS_PER_WAVE)
      this.due = performance.now() + rest
      this.waiting = 0
      this.beat = undefined
    })
    return this.beat
  }
}

/** Lets in what sockets have brought, even if the time has passed. */
function until(time: number): Promise<void> {
  const wait = time - performance.now()
  return wait >= 1 ? setTimeout(wait) : setImmediate()
}
