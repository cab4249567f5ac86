import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { poll, Retry } from '../../host/client/retry.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** Counts a failure, and returns how long the next attempt took to come. */
function delayOf(retry) {
  const start = Date.now()
  retry.schedule()
  vi.runAllTimers()
  return Date.now() - start
}

test('the delay doubles up to a limit, and starts again after a success', () => {
  vi.spyOn(Math, 'random').mockReturnValue(1)
  const retry = new Retry(() => {})
  expect(Array.from({ length: 6 }, () => delayOf(retry))).toEqual([300, 600, 1200, 2400, 3000, 3000])
  retry.reset()
  expect(delayOf(retry)).toBe(300)
})

test('pages that fail together try again at different times', () => {
  vi.spyOn(Math, 'random').mockReturnValueOnce(0).mockReturnValueOnce(0.5)
  expect([delayOf(new Retry(() => {})), delayOf(new Retry(() => {}))]).toEqual([150, 225])
})

test('two failures schedule one attempt, and a stopped retry schedules none', () => {
  const task = vi.fn()
  const retry = new Retry(task)
  retry.schedule()
  retry.schedule()
  vi.runAllTimers()
  expect(task).toHaveBeenCalledTimes(1)

  retry.schedule()
  retry.stop()
  retry.schedule()
  vi.runAllTimers()
  expect(task).toHaveBeenCalledTimes(1)
})

test('polling waits for each run to end, and backs off while runs fail', async () => {
  vi.spyOn(Math, 'random').mockReturnValue(1)
  const origin = Date.now()
  const starts = []
  const outcomes = [true, false, false, false, true]
  const stop = poll(async () => {
    starts.push(Date.now() - origin)
    await new Promise((resolve) => setTimeout(resolve, 1000))
    if (outcomes.length === 0) stop()
    return outcomes.shift() ?? true
  }, 500)
  await vi.runAllTimersAsync()
  expect(starts.slice(1).map((start, index) => start - starts[index] - 1000)).toEqual([
    500, 500, 600, 1200, 500,
  ])
})
