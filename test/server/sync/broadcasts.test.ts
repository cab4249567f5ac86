import { expect, test } from 'vitest'
import { frame, joined, rawClient } from '../../support/clients.ts'
import { party } from '../../support/people.ts'

const listening = (wave, who) => rawClient(wave, who, { query: `token=${who.token}&notices=1` })
const heardBy = ({ notices }) => notices.flatMap(({ type, items }) => (type === 'broadcasts' ? items : []))

test('a broadcast reaches the other pages under the name of its socket, and is not stored', async () => {
  const { wave, ann, bob, board } = await party()
  const viewer = await wave.admit('Vi', 'viewer')
  const [hers, his, watching] = await Promise.all([ann, bob, viewer].map((who) => listening(wave, who)))
  const [stock, version] = [await joined(wave, ann), await wave.version()]

  watching.socket.send(frame(102, board.id, '"from a viewer"'))
  await watching.outcome()
  his.socket.send(frame(102, 'no-such-instance', '1'))
  his.socket.send(frame(102, board.id, `{"sender":"${ann.id}"}`))
  for (const client of [hers, watching])
    await expect.poll(() => heardBy(client)).toEqual([[board.id, bob.id, `{"sender":"${ann.id}"}`]])
  await his.outcome()
  expect([heardBy(his), stock.closes, await wave.version()]).toEqual([[], [], version])
  expect(heardBy(await listening(wave, ann))).toEqual([])
})

test('one that is over the limit is refused by name', async () => {
  const { wave, bob, board } = await party()
  const client = await listening(wave, bob)
  client.socket.send(frame(102, board.id, 'x'.repeat(16 * 1024 + 1)))
  expect(await client.closed).toEqual({ code: 4413, reason: 'That is over the broadcast limit of 16 KiB.' })
})

test('a page learns whose a client id is, and the API names the author of each value, now and earlier', async () => {
  const { server, wave, ann, bob, board } = await party()
  const [hers, his] = [await listening(wave, ann), await rawClient(wave, bob)]
  await his.set(board, 'cook', 'Ann did this')
  await expect
    .poll(() => hers.notices)
    .toContainEqual({ type: 'clients', clients: [[bob.id, [his.doc.clientID]]] })
  const version = await wave.version()
  await board.patch(ann, { cook: 'Ann did this' })
  await server.restart()
  const entries = async (query) => (await ann.must('GET', `${board.postPath}/entries${query}`)).items
  expect([await entries(`?at=${version}`), await entries('')]).toEqual([
    [['cook', 'Ann did this', bob.id]],
    [['cook', 'Ann did this', ann.id]],
  ])
})
