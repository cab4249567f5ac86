import { expect, test } from 'vitest'
import { joined, rawClient } from '../../support/clients.ts'
import { party } from '../../support/people.ts'

// The client's watchdog cannot be set, so this takes its 70 seconds, in a file of its own beside the others.
test('a lone viewer without presence keeps one socket for 70 s, while a dead one is dropped and idle people stay in sight', async () => {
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
  let heartbeats = 0
  socket.on('ping', () => heartbeats++)
  await expect.poll(() => heartbeats, { timeout: 110_000, interval: 500 }).toBeGreaterThanOrEqual(4)

  expect([viewer.provider.ws === socket, viewer.closes, forgotten]).toEqual([true, [], []])
  expect(await server.rooms.use(wave.id, (room) => room.size)).toBe(1)
}, 120_000)
