// All waves share one thread. So work that is as long as its sender likes is done in slices, with rests between them.
import { setImmediate } from 'node:timers/promises'

const SLICE_MS = 10

/** Enough for another wave's delta to be read, judged, committed and sent. With nothing else to do, they take no time. */
const LOOP_TURNS_PER_PAUSE = 5

/** Rests follow one another, or one piece of long work would fill the rests of another. */
let lastPause = Promise.resolve()

/** A computation that yields wherever it can be put down. */
export type Work<Result = void> = Generator<void, Result>

/** Short work is done without a turn of the event loop. */
export async function inSlices<Result>(work: Work<Result>): Promise<Result> {
  for (let start = performance.now(); ; ) {
    const step = work.next()
    if (performance.now() - start >= SLICE_MS) {
      await yieldToOtherWaves()
      start = performance.now()
    }
    if (step.done) return step.value
  }
}

export function atOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
  }
}

/**
 * For work that cannot be put down. If it has been long, the other waves catch up before more comes. Only the time until it
 * returns counts, since other waves' work runs while it awaits anything.
 */
export async function runUnsliced<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  const start = performance.now()
  const outcome = work()
  const wasLong = performance.now() - start >= SLICE_MS
  const result = await outcome
  if (wasLong) await yieldToOtherWaves()
  return result
}

export function yieldToOtherWaves(): Promise<void> {
  lastPause = lastPause.then(async () => {
    for (let turn = 0; turn < LOOP_TURNS_PER_PAUSE; turn++) await setImmediate()
  })
  return lastPause
}
