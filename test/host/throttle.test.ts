import { signal } from '@preact/signals'
import { expect, onTestFinished, test, vi } from 'vitest'
import { latestOnly, Throttle } from '../../host/frames/throttle.ts'

function throttled(most = 1000) {
  vi.useFakeTimers()
  onTestFinished(vi.useRealTimers)
  const sent = []
  const held = signal(0)
  const throttle = new Throttle({
    submit: async (delta) => void sent.push(Object.fromEntries(delta)),
    maxBytes: most,
    delayedWrites: held,
    onSlowed() {},
  })
  return {
    sent,
    held,
    write: (delta, fromCallback = false) => throttle.push(Object.entries(delta), fromCallback),
  }
}

test('a loop through the callback runs for a moment, and then turns twice a second', async () => {
  const { sent, write } = throttled()
  const loop = async () => {
    while (sent.length < 1000) await write({ n: `${sent.length}` }, true)
  }
  void loop()
  await vi.advanceTimersByTimeAsync(10_000)
  expect(sent.length).toBe(51 + 20)
})

test("a person's own write does not wait behind a slowed loop, and keeps its place after it", async () => {
  const { sent, held, write } = throttled()
  for (let n = 0; n < 60; n++) write({ n: `${n}` }, true)
  expect([sent.length, held.value]).toEqual([51, 1])
  write({ n: 'clicked', other: '1' })
  await vi.advanceTimersByTimeAsync(0)
  expect([sent.at(-1), held.value]).toEqual([{ n: 'clicked', other: '1' }, 0])
})

test('a flood is merged into deltas within the limit, and no key is lost', async () => {
  const { sent, write } = throttled(100)
  const saved = Promise.all(Array.from({ length: 2000 }, (_, key) => write({ [key]: 'v' })))
  await vi.runAllTimersAsync()
  await saved
  expect(Object.keys(Object.assign({}, ...sent))).toHaveLength(2000)
  expect(sent.length).toBeLessThan(600)
  expect(Math.max(...sent.map((delta) => Object.entries(delta).flat().join('').length))).toBeLessThanOrEqual(
    100,
  )
})

test('of broadcasts that come too fast some are dropped, and never the last', async () => {
  vi.useFakeTimers()
  onTestFinished(vi.useRealTimers)
  const sent = []
  const send = latestOnly((value) => sent.push(value))
  for (let value = 1; value <= 2000; value++) {
    send(value)
    await vi.advanceTimersByTimeAsync(1)
  }
  await vi.runAllTimersAsync()
  expect([sent.at(-1), Math.round(sent.length / 10)]).toEqual([2000, 18])
})
