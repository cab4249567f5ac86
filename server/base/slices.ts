// All waves share one thread, so work whose length a client controls is done in time slices, with pauses between them.
import { setImmediate } from 'node:timers/promises'

const SLICE_MS = 10

/**
 * Enough turns of the event loop for another wave's delta to be read, judged, committed and sent. On an idle server
 * they take no time.
 */
const LOOP_TURNS_PER_PAUSE = 5

/** Pauses are queued, or one long task would run during the pauses of another and leave no time for short ones. */
let lastPause = Promise.resolve()

/** A computation that yields wherever it can be interrupted. */
export type Work<Result = void> = Generator<void, Result>

/** Runs work in time slices. Work that fits one slice finishes without yielding to the event loop. */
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
 * Runs work that cannot be interrupted, and then pauses for other waves if it took longer than a slice. Only its
 * synchronous part is timed, since other waves run while it awaits.
 */
export async function runUnsliced<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  const start = performance.now()
  const outcome = work()
  const wasLong = performance.now() - start >= SLICE_MS
  const result = await outcome
  if (wasLong) await yieldToOtherWaves()
  return result
}

/** Lets other waves run after a query that may be slow. SQLite's queries only look asynchronous. */
export async function thenYield<Result>(query: () => Promise<Result>): Promise<Result> {
  const start = performance.now()
  const result = await query()
  if (performance.now() - start >= SLICE_MS) await yieldToOtherWaves()
  return result
}

export function yieldToOtherWaves(): Promise<void> {
  lastPause = lastPause.then(async () => {
    for (let turn = 0; turn < LOOP_TURNS_PER_PAUSE; turn++) await setImmediate()
  })
  return lastPause
}
