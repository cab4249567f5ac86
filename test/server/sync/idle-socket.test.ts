import { expect, onTestFinished, test, vi } from 'vitest'
import { joined, rawClient } from '../../support/clients.ts'
import { party } from '../../support/people.ts'

/** Stock clients keep their own reference to the real `Date.now`, so the times that they have noted are moved back instead. */
function advanceClock(ms, clients) {
  for (const { provider } of clients) {
    provider.wsLastMessageReceived -= ms
    for (const meta of provider.awareness.meta.values()) meta.lastUpdated -= ms
  }
  vi.advanceTimersByTime(ms)
}

test('a lone viewer without presence keeps one socket for 70 s, while a dead one is dropped and idle people stay in sight', async () => {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'],
    shouldAdvanceTime: true,
  })
  onTestFinished(() => void vi.useRealTimers())
  const { server, wave, bob } = await party()
  const viewer = await joined(wave, await wave.admit('Vic', 'viewer'))
  viewer.provider.awareness.setLocalState(null)
  const dead = await rawClient(wave, bob)
  dead.socket.pause()

  const other = await party({ server })
  const [hers, his] = [await joined(other.wave, other.ann), await joined(other.wave, other.bob)]
  for (const { provider } of [hers, his]) provider.awareness.setLocalState({ mood: 'idle' })
  await expect.poll(() => hers.provider.awareness.getStates().get(his.doc.clientID)?.mood).toBe('idle')
  const forgotten = []
  hers.provider.awareness.on('change', ({ removed }) => forgotten.push(...removed))

  const socket = viewer.provider.ws
  const start = performance.now()
  let heartbeats = 0
  socket.on('ping', () => heartbeats++)
  // A second passes at each poll. The sockets are real, and carry their frames between polls.
  const heartbeatsAfterASecond = () => {
    advanceClock(1000, [viewer, hers, his])
    return heartbeats
  }
  await expect.poll(heartbeatsAfterASecond).toBeGreaterThanOrEqual(4)
  expect(performance.now() - start).toBeGreaterThan(65_000)

  expect([viewer.provider.ws === socket, viewer.closes, forgotten]).toEqual([true, [], []])
  expect(await server.rooms.use(wave.id, (room) => room.size)).toBe(1)
})
