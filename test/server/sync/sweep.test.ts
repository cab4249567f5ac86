import { once } from 'node:events'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { churn, downloadSizeOf, untilSwept } from '../../support/churn.ts'
import { frame, joined, rawClient, stateOf, stockClient, updateFrom } from '../../support/clients.ts'
import { knownWave, party } from '../../support/people.ts'

/** Cy saw the board's first values, and went away while the others overwrote them. */
async function sweptWhileAway() {
  const setup = await party()
  const { wave, ann, bob, board } = setup
  const cy = await wave.admit('Cy')
  for (const writer of [ann, bob]) await board.patch(writer, { a: 'old', b: 'old', quiet: 'old' })
  const [first, away] = [await wave.version(), await joined(wave, cy)]
  away.provider.disconnect()
  const { state, clients } = await churn(wave, [ann, bob], board)
  await untilSwept(wave, ann)
  return { ...setup, cy, away, first, state, clients }
}

test('a sweep leaves the state, its authors and the past as they were, and those who are connected go on', async () => {
  const { wave, ann, bob, board, first, state, clients } = await sweptWhileAway()
  const newcomer = await joined(wave, ann)
  expect(newcomer.state(board)).toEqual(state)
  expect(newcomer.doc.getMap(board.root)._map.get('a').id.client).toBe(clients[1].doc.clientID)
  expect(await wave.version()).toBe(first + 900)
  expect(await ann.must('GET', `${board.path}?at=${first + 150}`)).toMatchObject({ a: '1.59', quiet: 'old' })

  expect(await clients[0].set(board, 'a', 'veteran')).toBe('saved')
  newcomer.set(board, 'b', 'newcomer')
  await board.patch(bob, { c: 'script' })
  const now = { a: 'veteran', b: 'newcomer', c: 'script', quiet: 'old' }
  await expect.poll(() => [newcomer.state(board), stateOf(clients[1].doc, board.root)]).toEqual([now, now])
})

test('a stock client that was away catches up, keeps what it wrote meanwhile, and can come back again', async () => {
  const { ann, board, away, state } = await sweptWhileAway()
  away.set(board, 'quiet', 'offline')
  away.provider.connect()
  const now = { ...state, quiet: 'offline' }
  await expect.poll(async () => [away.state(board), await board.state()]).toEqual([now, now])

  away.provider.disconnect()
  away.set(board, 'a', 'later')
  await board.patch(ann, { b: 'hers' })
  away.provider.connect()
  const later = { ...now, a: 'later', b: 'hers' }
  await expect.poll(async () => [away.state(board), await board.state()]).toEqual([later, later])
})

test('one that wrote over a swept value is told to start afresh, after a restart too', async () => {
  const { server, wave, cy, board, away, state } = await sweptWhileAway()
  away.set(board, 'a', 'too late')
  for (const prepare of [
    () => {},
    () => server.rooms.use(wave.id, ({ committed }) => committed.snapshot()),
  ]) {
    await prepare()
    await server.restart()
    expect(await stockClient(wave, cy, { doc: away.doc }).refusal).toMatchObject({
      code: 4409,
      reason:
        'The update replaces a value that was overwritten long ago. Start from a fresh document, and write it again.',
    })
    expect(await downloadSizeOf(wave, cy)).toBeLessThan(20_000)
  }
  expect(await board.state()).toEqual(state)
})

test('a sweep waits for a socket that has not read the latest values', async () => {
  const { server, wave, ann, bob, board } = await party()
  for (const writer of [ann, bob]) await board.patch(writer, { a: 'old' })
  const [slow, quick] = [await rawClient(wave, bob), await rawClient(wave, ann)]
  const pinged = once(quick.socket, 'ping')
  slow.socket.pause()
  await churn(wave, [ann, bob], board)
  await pinged
  await quick.outcome()
  const saved = slow.set(board, 'a', 'slow')
  slow.socket.resume()
  expect(await saved).toBe('saved')
  await expect
    .poll(() => server.rooms.use(wave.id, ({ committed }) => committed.sweepCount))
    .toBeGreaterThan(0)
  expect(stateOf(slow.doc, board.root)).toEqual(await board.state())
})

test('an export carries its sweeps, so that the import is as small and has the whole past', async () => {
  const { server, wave, ann, board, first, state } = await sweptWhileAway()
  const { id } = await ann.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  const [copy, { sweepCount }] = [knownWave(server, ann, id), (await server.store.log.heads([id])).get(id)]
  expect(sweepCount).toBeGreaterThan(0)
  expect(await copy.instance(board).state()).toEqual(state)
  expect(await ann.must('GET', `${copy.instance(board).path}?at=${first}`)).toMatchObject({ a: 'old' })
})

test('nobody writes under the client ids of grafts', async () => {
  const { wave, bob, board } = await party()
  const doc = new Y.Doc()
  doc.clientID = Number.MAX_SAFE_INTEGER
  doc.getMap(board.root).set('a', 'always wins')
  expect(await (await rawClient(wave, bob)).send(Y.encodeStateAsUpdate(doc))).toMatchObject({ code: 4403 })
})

test('much is swept in portions, which a restart makes again', async () => {
  const { server, wave, ann, board } = await party()
  const { socket, doc, outcome } = await rawClient(wave, ann)
  const update = updateFrom(doc, () => {
    for (let turn = 0; turn < 45_000; turn++) doc.getMap(board.root).set(String(turn % 50), String(turn))
  })
  socket.send(frame(0, 2, update))
  expect(await outcome()).toBe('saved')
  const sweepCount = () => server.rooms.use(wave.id, ({ committed }) => committed.sweepCount)
  await expect.poll(sweepCount).toBe(3)

  await server.restart()
  expect(await downloadSizeOf(wave, ann)).toBeLessThan(20_000)
  expect(await board.state()).toEqual(stateOf(doc, board.root))
})
