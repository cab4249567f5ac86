import { expect, test, vi } from 'vitest'
import * as Y from 'yjs'
import { Connection } from '../../../server/sync/socket/connection.ts'
import { frame, joined, rawClient, stockClient, updateFrom } from '../../support/clients.ts'
import { party, person } from '../../support/people.ts'

test('sockets and HTTP see each other, and the log knows who wrote what', async () => {
  const { wave, ann, bob, pizza } = await party()
  const bobs = await joined(wave, bob)
  bobs.set(pizza, bob.id, '2')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '2' })
  await pizza.patch(ann, { [ann.id]: '3' })
  await pizza.patch(bob, { [bob.id]: null })
  await expect.poll(() => bobs.state(pizza)).toEqual({ [ann.id]: '3' })

  expect(await wave.changes()).toEqual(
    [bob, ann, bob].map(({ id }, index) => ({
      version: index + 3,
      action: 'change',
      subject: pizza.id,
      author: id,
      time: expect.stringMatching(/Z$/),
    })),
  )
  expect(await ann.must('GET', `${pizza.path}?at=4`)).toEqual({ [ann.id]: '3', [bob.id]: '2' })
  expect((await ann.try('GET', `${pizza.path}?at=6`)).body.detail).toBe('The wave has not reached version 6.')
})

test('a delta arrives as one change', async () => {
  const { wave, ann, bob, board } = await party()
  const changes = []
  const bobs = await joined(wave, bob)
  bobs.doc.getMap(board.root).observe(({ keysChanged }) => changes.push([...keysChanged].sort()))
  await board.patch(ann, { x: '1', y: '2', z: null })
  await expect.poll(() => changes).toEqual([['x', 'y', 'z']])
})

test('two first writes to a gadget, made apart, both survive', async () => {
  const { wave, ann, bob, board } = await party()
  const clients = [ann, bob].map((who) => stockClient(wave, who, { connect: false }))
  for (const [index, client] of clients.entries()) client.set(board, `key${index}`, 'mine')
  for (const client of clients) client.provider.connect()
  for (const client of clients)
    await expect.poll(() => client.state(board)).toEqual({ key0: 'mine', key1: 'mine' })
})

test('an edit made offline is saved, and so is one that overtakes it at the moment of reconnecting', async () => {
  const { wave, ann, bob, board } = await party()
  const bobs = await joined(wave, bob)
  bobs.provider.disconnect()
  bobs.set(board, 'offline', '1')
  bobs.provider.on('status', ({ status }) => status === 'connected' && bobs.set(board, 'online', '2'))
  bobs.provider.connect()

  await expect.poll(board.state).toEqual({ offline: '1', online: '2' })
  expect((await joined(wave, ann)).state(board)).toEqual({ offline: '1', online: '2' })
  expect(bobs.provider.wsconnected).toBe(true)
})

test('a restart under live clients writes nothing twice', async () => {
  const { server, wave, ann, bob, board } = await party()
  const [anns, bobs] = [await joined(wave, ann), await joined(wave, bob)]
  anns.set(board, 'seed', 'once')
  await expect.poll(() => bobs.get(board, 'seed')).toBe('once')

  await server.restart()
  await expect.poll(() => [anns.closes[0], bobs.closes[0]]).toEqual([1001, 1001])
  await Promise.all([anns.synced(), bobs.synced()])
  bobs.set(board, 'after', 'restart')
  await expect.poll(() => anns.state(board)).toEqual({ seed: 'once', after: 'restart' })
  expect((await wave.changes()).map(({ author }) => author)).toEqual([ann.id, bob.id])
})

test('odd keys and values come back whole, both ways and after a restart', async () => {
  const { server, wave, ann, bob, board } = await party()
  const texts = [
    '__proto__',
    'constructor',
    '',
    'a\0b',
    '🍕👩‍👩‍👧',
    '\ufeffbom',
    ' \r\n',
    "'); drop table log; --",
  ]
  const entries = texts.map((text) => [text, text])
  await board.patch(ann, Object.fromEntries(entries.slice(0, 5)))
  const bobs = await rawClient(wave, bob)
  for (const [key, value] of entries.slice(3)) await bobs.set(board, key, value)

  await server.restart()
  expect(Object.entries(await board.state()).sort()).toEqual(entries.toSorted())
  expect([...(await joined(wave, bob)).doc.getMap(board.root)].sort()).toEqual(entries.toSorted())
})

test('a reader who stalls is dropped, holds nobody up, and catches up on return', async () => {
  const { server, wave, ann, bob, board } = await party({ rateLimits: false })
  const stalled = await joined(wave, bob)
  const socket = stalled.provider.ws
  socket.pause()

  const isConnected = () => server.rooms.use(wave.id, (room) => room.size > 0)
  let turn = 0
  while (turn < 60 && (await isConnected()))
    await board.patch(ann, { big: 'x'.repeat(1_000_000), turn: `${++turn}` })
  expect(await isConnected()).toBe(false)

  socket.resume()
  await expect.poll(() => stalled.get(board, 'turn')).toBe(`${turn}`)
  expect(stalled.closes).toEqual([1006])
})

test('a writer who is too fast is held back, and loses nothing', async () => {
  const { server, wave, bob, board } = await party()
  const bobs = await rawClient(wave, bob)
  const debt = () => server.rooms.use(wave.id, (room) => room.rateLimiterOf(bob.id).debt)
  const updates = Array.from({ length: 3500 }, (_, i) =>
    updateFrom(bobs.doc, () => bobs.doc.getMap(board.root).set('count', `${i}`)),
  )
  // With time standing still, the burst is too fast however slow this machine is.
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now())
  const hold = vi.spyOn(Connection.prototype, 'hold')
  for (const update of updates) bobs.socket.send(frame(0, 2, update))
  await expect.poll(() => hold).toHaveBeenCalled()
  expect(await debt()).toBeGreaterThan(0)
  clock.mockRestore()
  expect(await bobs.outcome()).toBe('saved')
  expect(await board.state()).toEqual({ count: '3499' })
})

test.each([
  ['no token', 4401, () => ({ query: '' })],
  ['an unknown token', 4401, () => ({ query: 'token=nonsense' })],
  ["a stranger's token", 4404, ({ stranger }) => ({ query: `token=${stranger.token}` })],
  [
    'a cookie from another site',
    4403,
    ({ bob }) => ({ query: '', headers: { cookie: bob.cookie, origin: 'http://other.test' } }),
  ],
  [
    "a cookie from a gadget's frame",
    4403,
    ({ bob }) => ({ query: '', headers: { cookie: bob.cookie, origin: 'null' } }),
  ],
  [
    'the cookie of someone other than it expects',
    4401,
    ({ ann, bob }) => ({ query: `participant=${ann.id}`, headers: { cookie: bob.cookie } }),
  ],
])('a socket with %s is told so, and gets nothing', async (_, code, how) => {
  const setup = await party()
  await setup.board.patch(setup.ann, { secret: '1' })
  const stranger = await person(setup.server, 'Stranger')
  const client = await rawClient(setup.wave, setup.bob, how({ ...setup, stranger }))
  expect(await client.closed).toMatchObject({ code })
  expect(Y.encodeStateVector(client.doc)).toEqual(Uint8Array.of(0))
})

test('damaged frames close the socket that sent them, and no other', async () => {
  const { server, wave, ann, bob, board } = await party()
  const bystander = await joined(wave, ann)
  const sound = updateFrom(new Y.Doc(), ({ doc }) => doc.getMap(board.root).set('key', 'value'))
  const frames = [
    'text',
    frame(),
    frame(9),
    frame(0, 7, sound),
    frame(0, 2, sound).subarray(0, 20),
    frame(0, 2, frame()),
    frame(0, 2, sound.subarray(0, -4)),
    frame(0, 2, frame(2 ** 50)),
    frame(0, 2, new Uint8Array(300).fill(0x80)),
    frame(0, 0, frame(5, 1)),
    frame(1, frame(1, 5, 0, '{not json')),
    frame(1, frame(1, 5, 0, '"text"')),
  ]
  for (const bytes of frames) {
    for (const [query, code] of [
      [`token=${bob.token}`, 4400],
      ['token=wrong', 4401],
    ]) {
      const client = await rawClient(wave, bob, { query, handshake: false })
      client.socket.send(bytes)
      expect(await client.closed).toMatchObject({ code })
    }
  }
  const notWebSocket = await rawClient(wave, bob)
  notWebSocket.socket._socket.write(Buffer.from('ffffffffffff', 'hex'))
  expect(await notWebSocket.closed).toMatchObject({ code: 4400 })

  await board.patch(ann, { still: 'here' })
  await expect.poll(() => bystander.state(board)).toEqual({ still: 'here' })
  expect([bystander.closes, (await wave.changes()).length, server.logs]).toEqual([[], 1, []])
})
