import { expect, test } from 'vitest'
import { KiB } from '../../protocol/limits.ts'
import { downloadSizeOf, untilSwept } from '../support/churn.ts'
import { joined, rawClient } from '../support/clients.ts'
import { knownWave, party } from '../support/people.ts'

const strokes = (count, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`stroke:${index}`, value]))
const usageOf = (wave, who) => who.must('GET', `${wave.path}/usage`)

test('rubbed-out strokes are swept, and one that is drawn again reaches a client that was away', async () => {
  const { server, wave, ann, bob, board } = await party({ rateLimits: false })
  await bob.must('PATCH', board.path, { ...strokes(2100, 'ink'), kept: 'ink' })
  const [drawn, away] = [await wave.version(), await joined(wave, ann)]
  away.provider.disconnect()
  await expect.poll(() => server.rooms.use(wave.id, ({ size }) => size)).toBe(0)
  await bob.must('PATCH', board.path, strokes(2100, null))
  await untilSwept(wave, ann)
  await server.rooms.use(wave.id, ({ committed }) => committed.snapshot())
  await server.restart()
  expect((await usageOf(wave, ann)).size).toBeLessThan(2 * KiB)

  // The lowest client id would lose to the old writes that the other client still has.
  const newcomer = await rawClient(wave, bob)
  newcomer.doc.clientID = 0
  expect(await newcomer.set(board, 'stroke:1', 'again')).toBe('saved')
  away.set(board, 'kept', 'offline')
  away.provider.connect()
  const now = { kept: 'offline', 'stroke:1': 'again' }
  await expect.poll(async () => [away.state(board), await board.state()]).toEqual([now, now])
  const entries = await server.rooms.use(wave.id, ({ committed }) => committed.entriesOf(board.id))
  expect(entries).toContainEqual(['stroke:1', 'again', bob.id])
  expect(Object.keys(await ann.must('GET', `${board.path}?at=${drawn}`))).toHaveLength(2101)
})

test('removing a gadget frees its keys, and it can be restored, exported and imported', async () => {
  const { server, wave, ann, bob, board } = await party({ limits: { document: 64 * KiB } })
  const state = strokes(400, 'ink')
  await bob.must('PATCH', board.path, state)
  const [drawn, watcher] = [await wave.version(), await joined(wave, bob)]
  const { size, posts } = await usageOf(wave, bob)
  expect(posts[0]).toMatchObject({ id: board.id, kind: 'gadget', author: ann.id })
  expect(size - posts[0].size).toBeLessThan(KiB)

  for (let round = 0; round < 2; round++) {
    await ann.must('DELETE', board.postPath)
    expect((await usageOf(wave, ann)).size).toBeLessThan(KiB)
    expect(await downloadSizeOf(wave, ann)).toBeLessThan(2 * KiB)
    await ann.must('POST', `${board.postPath}/restore`, { version: drawn })
    await expect.poll(() => watcher.state(board)).toEqual(state)
  }
  watcher.set(board, 'stroke:0', 'red')
  await expect.poll(board.state).toEqual({ ...state, 'stroke:0': 'red' })

  const { id } = await ann.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  expect(await knownWave(server, ann, id).instance(board).state()).toEqual(await board.state())
})

test('a wave that is short of room is swept of what replacing a message has left', async () => {
  const { server, wave, ann, bob } = await party({ limits: { document: 8 * KiB } })
  const message = await wave.post(bob, 'Hello')
  const before = (await usageOf(wave, ann)).size
  for (let turn = 0; turn < 24; turn++) await bob.must('PUT', message.path, { text: 'Hello' })
  expect((await usageOf(wave, ann)).size).toBeGreaterThan(6 * KiB)
  await expect.poll(async () => (await usageOf(wave, ann)).size, { timeout: 5000 }).toBeLessThan(before + KiB)

  await ann.must('POST', `${message.path}/erase`)
  const { id } = await ann.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  expect(await server.rooms.use(id, ({ committed }) => committed.post('message', message.id).gone)).toBe(
    'erased',
  )
})
