import { expect, test, vi } from 'vitest'
import * as Y from 'yjs'
import { frame, joined, rawClient, updateFrom } from '../../support/clients.ts'
import { party } from '../../support/people.ts'

test('newcomers who share the download of a large wave each get it as it is now, without what was erased', async () => {
  const { wave, ann, bob, board } = await party()
  await board.patch(ann, { large: 'x'.repeat(300_000), small: 'old', gone: 'soon' })
  const message = await wave.post(ann, 'A secret')
  await joined(wave, bob)

  await board.patch(ann, { small: 'new', gone: null })
  expect((await joined(wave, bob)).state(board)).toEqual(await board.state())

  await ann.must('POST', `${message.path}/erase`)
  const { socket, doc, outcome } = await rawClient(wave, bob, { handshake: false })
  const received = []
  socket.on('message', (bytes) => received.push(bytes))
  socket.send(frame(0, 0, Y.encodeStateVector(doc)))
  await outcome()
  expect(doc.getMap(board.root).get('small')).toBe('new')
  expect(Buffer.concat(received).includes('A secret')).toBe(false)
})

test('pages that share a welcome each hear who is there, and of people and client ids that came in between', async () => {
  const { wave, ann, bob, board } = await party()
  const open = async (who) => {
    const page = await rawClient(wave, who, { query: `token=${who.token}&notices=1` })
    return { ...page, welcome: page.notices.find(({ type }) => type === 'welcome') }
  }
  const [hers, his] = [await open(ann), await open(bob)]
  expect([hers.welcome.here, his.welcome.here]).toEqual([[ann.id], [ann.id, bob.id]])

  await his.set(board, 'key', 'value')
  const { welcome } = await open(await wave.admit('Zoë'))
  expect(welcome.outline.participants.map(({ name }) => name)).toEqual(['Ann', 'Bob', 'Zoë'])
  expect(welcome.clients).toContainEqual([bob.id, [his.doc.clientID]])
})

test('a flood of deltas is committed in portions, and all of it in order', async () => {
  const { server, wave, bob, board } = await party({ flags: ['--no-rate-limits'] })
  const { socket, doc, outcome } = await rawClient(wave, bob)
  const append = vi.spyOn(server.store.log, 'append')
  for (let turn = 1; turn <= 1500; turn++)
    socket.send(
      frame(
        0,
        2,
        updateFrom(doc, () => doc.getMap(board.root).set('turn', String(turn))),
      ),
    )
  expect(await outcome()).toBe('saved')
  const portions = append.mock.calls.map(([[{ entries }]]) => entries)
  expect(Math.max(...portions.map(({ length }) => length))).toBeLessThanOrEqual(500)
  expect(portions.flat().map(({ changes }) => Number(JSON.parse(changes)[0][1]))).toEqual(
    Array.from({ length: 1500 }, (_, index) => index + 1),
  )
})

test('so is one of deltas with many keys', async () => {
  const { server, wave, bob, board } = await party({ flags: ['--no-rate-limits'] })
  const { socket, doc, outcome } = await rawClient(wave, bob)
  const append = vi.spyOn(server.store.log, 'append')
  for (let turn = 0; turn < 6; turn++) {
    const update = updateFrom(doc, () => {
      for (let key = 0; key < 700; key++) doc.getMap(board.root).set(`${turn}.${key}`, '')
    })
    socket.send(frame(0, 2, update))
  }
  expect(await outcome()).toBe('saved')
  expect(Math.max(...append.mock.calls.map(([[{ entries }]]) => entries.length))).toBeLessThanOrEqual(2)
})

test('a small delta in another wave overtakes one of very many keys, which nobody sees in part', async () => {
  const { server, wave, ann, board } = await party()
  const other = await party({ server })
  const delta = Array.from({ length: 50_000 }, (_, key) => [String(key), ''])
  const seen = []
  await server.rooms.use(wave.id, (busy) =>
    server.rooms.use(other.wave.id, (quiet) => {
      const look = (what) => () => seen.push([what, busy.committed.entriesOf(board.id).length])
      return Promise.all([
        busy.commitUnlimited(ann.id, { type: 'delta', instanceId: board.id, delta }).then(look('large')),
        quiet
          .commitUnlimited(other.ann.id, { type: 'delta', instanceId: other.board.id, delta: [['a', 'b']] })
          .then(look('small')),
      ])
    }),
  )
  expect(seen).toEqual([
    ['small', 0],
    ['large', 50_000],
  ])
})
