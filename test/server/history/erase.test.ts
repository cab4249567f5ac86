import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { rawClient, updateFrom } from '../../support/clients.ts'
import { SECRET, traces } from '../../support/erasure.ts'
import { party } from '../../support/people.ts'
import { fragmentOf, textOf } from '../../support/rich-text.ts'

test('an erased message is gone from history, search, exports and the disk, and all else is whole', async () => {
  const setup = await party()
  const { server, wave, ann, bob, board } = setup
  const file = await wave.attach(bob, 'keys.txt', SECRET)
  const body = [
    { type: 'paragraph', content: [{ type: 'text', text: SECRET }] },
    { type: 'attachment', attrs: file },
  ]
  const other = await wave.post(bob, 'Innocent')
  const message = await wave.post(bob, 'Soon')
  await bob.must('PUT', message.path, { body })
  const reply = await wave.post(ann, 'Oops', message)
  // One update that touches the secret and more, and enough besides for a snapshot.
  const bobs = await rawClient(wave, bob)
  const update = updateFrom(bobs.doc, () => {
    textOf(bobs.doc, other).insert(8, ' still')
    textOf(bobs.doc, message).insert(0, `${SECRET} `)
    bobs.doc.getMap(board.root).set('big', 'x'.repeat(300_000))
  })
  await bobs.send(update)
  const [before, stale] = [await wave.version(), Y.encodeStateAsUpdate(bobs.doc)]
  await bob.must('PUT', message.path, { text: `Not ${SECRET}` })
  expect(await traces(setup)).toEqual(['search', 'inbox', 'export', 'download', 'disk'])

  expect((await (await wave.admit('Ed', 'editor')).try('POST', `${message.path}/erase`)).status).toBe(403)
  await ann.must('POST', `${message.path}/erase`)
  expect(await traces(setup)).toEqual([])
  expect(await bobs.send(stale)).toBe('saved')
  expect(fragmentOf(bobs.doc, message)).toBe(null)
  expect(await bobs.set(board, 'after', '1')).toBe('saved')

  await server.restart()
  expect(await traces(setup)).toEqual([])
  expect([await wave.texts(), await other.text(before), (await reply.read()).parent]).toEqual([
    ['Innocent still', 'Oops'],
    'Innocent still',
    message.id,
  ])
  const refused = [
    await ann.try('GET', `${message.path}?at=${before}`),
    await ann.try('POST', `${message.path}/restore`, { version: before }),
    await ann.try('GET', `${wave.path}/attachments/${file.id}`),
  ]
  expect(refused.map(({ status }) => status)).toEqual([410, 404, 404])
})

test('so is an erased gadget, with the names of its keys, even after it was removed', async () => {
  const setup = await party({ rateLimits: false })
  const { server, wave, ann, bob, pizza, board } = setup
  await board.patch(bob, { [SECRET]: SECRET, big: 'x'.repeat(300_000) })
  await pizza.patch(bob, { [bob.id]: '2' })
  await bob.must('PATCH', board.privatePath, { note: SECRET })
  const before = await wave.version()
  await ann.must('GET', 'waves')
  await ann.must('DELETE', board.postPath)
  expect(await traces(setup)).toEqual(['export', 'download', 'disk'])

  await ann.must('POST', `${board.postPath}/erase`)
  expect(await traces(setup)).toEqual([])
  await server.restart()
  expect([await pizza.state(), (await ann.try('GET', `${board.path}?at=${before}`)).status]).toEqual([
    { [bob.id]: '2' },
    404,
  ])
  const copy = await ann.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  expect((await ann.must('GET', `waves/${copy.id}`)).instances).toMatchObject([{ id: pizza.id }])
})

test('naming a file in a message that gets erased does not destroy it for the message that it belongs to', async () => {
  const { wave, ann, bob } = await party()
  const file = await wave.attach(ann, 'menu.txt', 'Margherita')
  const post = (who) =>
    who.must('POST', `${wave.path}/messages`, { body: [{ type: 'attachment', attrs: file }] })
  await post(ann)
  await ann.must('POST', `${wave.path}/messages/${(await post(bob)).id}/erase`)
  expect(`${await ann.must('GET', `${wave.path}/attachments/${file.id}`)}`).toBe('Margherita')
})
