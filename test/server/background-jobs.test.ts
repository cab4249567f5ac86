import { expect, test, vi } from 'vitest'
import { startBackgroundJobs } from '../../server/base/background-jobs.ts'

test('a job that hangs or fails holds up no other, a streak of failures is logged once, and stopping waits', async () => {
  const logger = { warn: vi.fn() }
  const outcomes = ['fails', 'fails', 'works', 'fails']
  let finishHanging: () => void
  const hanging = vi.fn(
    () =>
      new Promise((resolve) => {
        finishHanging = resolve
      }),
  )
  async function flaky() {
    if (outcomes.shift() === 'fails') throw new Error('Away')
  }
  const stop = startBackgroundJobs(
    [hanging, flaky].map((run) => ({ everyMs: 1, run, warning: 'It failed.' })),
    logger,
  )
  await expect.poll(() => outcomes).toEqual([])

  const stopped = vi.fn()
  const stopping = stop().then(stopped)
  await new Promise(setImmediate)
  expect(stopped).not.toHaveBeenCalled()
  finishHanging()
  await stopping
  expect([hanging.mock.calls.length, logger.warn.mock.calls.length]).toEqual([1, 2])
})
