import { expect, test } from 'vitest'
import { createChannel } from '../../sdk/core/channel.ts'
import { createGadget } from '../../sdk/core/gadget.ts'
import { UpdateFeed } from '../../sdk/webxdc/update-feed.ts'

const keyOf = (name) => `update:ann:1-${name}`
const entryOf = (name) => [keyOf(name), JSON.stringify({ payload: name })]

test('an update that the device has numbered and the tab lacks is waited for, and delivered once however late', async () => {
  const { channel, receive } = createChannel(() => {})
  const gadget = createGadget(channel, { state: [entryOf('a')] })
  const arrive = (...changes) => receive({ type: 'state', changes })
  const seen = []
  await new UpdateFeed(gadget, channel, [...'abcde'].map(keyOf)).listen(({ serial }) => seen.push(serial), 0)

  arrive(entryOf('c'))
  expect(seen).toEqual([1])
  arrive(entryOf('b'))
  expect(seen).toEqual([1, 2, 3])

  arrive(entryOf('e'))
  await expect.poll(() => seen).toEqual([1, 2, 3, 5])
  arrive(entryOf('d'))
  // As when the server is restored from a backup, and the senders send again.
  arrive([keyOf('a'), null], [keyOf('d'), null])
  arrive(entryOf('a'), entryOf('d'))
  expect(seen).toEqual([1, 2, 3, 5, 4])
})
