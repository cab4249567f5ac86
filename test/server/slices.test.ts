import { expect, test, vi } from 'vitest'
import { runUnsliced } from '../../server/base/slices.ts'

test('long work is followed by a pause, and short work that awaits beside it is not', async () => {
  let now = 0
  vi.spyOn(performance, 'now').mockImplementation(() => now)
  const events = []
  setImmediate(() => events.push('a turn of the loop'))
  await Promise.all([
    runUnsliced(async () => {}).then(() => events.push('short')),
    runUnsliced(() => {
      now += 50
    }).then(() => events.push('long')),
  ])
  expect(events).toEqual(['short', 'a turn of the loop', 'long'])
})
