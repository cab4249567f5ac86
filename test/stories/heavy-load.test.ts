import { expect, test, vi } from 'vitest'
import { rawClient, stockClient } from '../support/clients.ts'
import { noSpaceError } from '../support/folders.ts'
import { badLine } from '../support/network.ts'
import { party, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'

test('200 people behind one address can all join', async () => {
  const { wave, ann } = await party()
  const clients = await Promise.all(
    Array.from({ length: 200 }, async (_, i) => rawClient(wave, await wave.admit(`Guest ${i}`))),
  )
  expect(new Set(await Promise.all(clients.map((client) => client.outcome())))).toEqual(new Set(['saved']))
  expect((await ann.must('GET', wave.path)).participants).toHaveLength(202)
})

test('the largest wave allowed reaches a client on a slow line in pieces that each make progress', async () => {
  const { server, wave, ann, bob, board } = await party({ rateLimits: false })
  const boards = [board, await wave.addFile('<title>Second</title>')]
  const value = 'x'.repeat(1_040_000)
  for (let i = 0; i < 32; i++)
    await (i % 2 ? ann : bob).must('PATCH', boards[i >> 4].path, { [i]: value, turn: `${i}` })
  expect((await (await wave.addFile('<p>Third')).patch(ann, { more: value })).body.detail).toMatch(
    'wave document limit',
  )

  const line = await badLine(server, { bytesPerSecond: 16_000_000 })
  const client = stockClient(wave, bob, { url: line.url })
  const sizes = []
  client.provider.ws.on('message', ({ byteLength }) => sizes.push(byteLength))
  let applied = 0
  client.doc.on('update', () => applied++)
  await client.synced()

  // At 300 kbit/s, a frame of this size still beats the client's 30 s watchdog.
  expect(Math.max(...sizes)).toBeLessThan(1_100_000)
  expect(applied).toBeGreaterThanOrEqual(32)
  expect(boards.map((each) => Object.keys(client.state(each)).length)).toEqual([17, 17])
  expect(client.closes).toEqual([])
})

test('after 1,000 joins, of which half fail, no room and no timer is left', async () => {
  const server = await serverInProcess({ idleWaveMs: 1, rateLimits: false })
  const { wave, ann, board } = await party({ server })
  await board.patch(ann, { a: '1' })
  const broken = await waveOf(server, ann)
  const { log } = server.store
  const snapshotOf = log.snapshotOf.bind(log)
  vi.spyOn(log, 'snapshotOf').mockImplementation((id) =>
    id === broken.id ? Promise.reject(noSpaceError()) : snapshotOf(id),
  )
  const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length
  const before = timers()

  for (let round = 0; round < 20; round++) {
    const joins = Array.from({ length: 50 }, async (_, i) => {
      const client = await rawClient(i % 2 ? broken : wave, ann)
      client.socket.close()
      return client.doc.getMap(board.root).get('a') ?? (await client.closed).code
    })
    expect(new Set(await Promise.all(joins))).toEqual(new Set(['1', 1011]))
  }
  await expect.poll(() => server.rooms.size).toBe(0)
  // The polling has timers of its own.
  await expect.poll(timers).toBeLessThanOrEqual(before + 3)
})
