import { expect, test, vi } from 'vitest'
import { frame, rawClient, updateFrom } from '../../support/clients.ts'
import { party } from '../../support/people.ts'
import { textOf } from '../../support/rich-text.ts'

test('each version says who did what, and shows the flow as it was', async () => {
  const { wave, ann, bob, pizza, board } = await party()
  const message = await wave.post(bob, 'At eight')
  await pizza.patch(bob, { [bob.id]: '2' })
  await ann.must('PUT', message.path, { text: 'At nine' })
  await ann.must('DELETE', pizza.postPath)
  await bob.must('DELETE', message.path)
  expect(
    (await wave.history()).slice(2).map(({ author, action, subject }) => [author, action, subject]),
  ).toEqual([
    [bob.id, 'add', message.id],
    [bob.id, 'change', pizza.id],
    [ann.id, 'change', message.id],
    [ann.id, 'remove', pizza.id],
    [bob.id, 'remove', message.id],
  ])

  const moment = await bob.must('GET', `${wave.path}/flow?at=4`)
  expect(moment).toMatchObject({
    version: 4,
    last: 7,
    author: bob.id,
    instances: [{ id: pizza.id }, { id: board.id }],
  })
  expect(Object.fromEntries(moment.posts.map(([id, { gone }, ...rest]) => [id, [gone, ...rest]]))).toEqual({
    [pizza.id]: [undefined, 4, false],
    [board.id]: [undefined, 2, true],
    [message.id]: [undefined, 3, false],
  })
  expect([await message.text(4), await message.text(5)]).toEqual(['At eight', 'At nine'])
  expect(await bob.must('GET', `${pizza.path}?at=4`)).toEqual({ [bob.id]: '2' })
  expect((await bob.try('GET', `${wave.path}/flow?at=8`)).body.detail).toBe('The wave has no version 8.')
})

test('a long past is read from checkpoints, and is the same as without them', async () => {
  const { server, wave, bob, board } = await party({ rateLimits: false })
  const message = await wave.post(bob, '.')
  const client = await rawClient(wave, bob)
  const send = (change) => client.socket.send(frame(0, 2, updateFrom(client.doc, change)))
  for (let i = 1; i <= 2500; i++) {
    send(() => client.doc.getMap(board.root).set(`key${i % 3}`, `${i}`))
    send(() => textOf(client.doc, message).insert(i, 'x'))
  }
  await client.outcome()
  await server.restart()

  const read = vi.spyOn(server.store.postLog, 'read')
  for (const i of [3, 1900, 2500]) {
    expect(await message.text(3 + 2 * i)).toBe(`.${'x'.repeat(i)}`)
    expect(Object.values(await bob.must('GET', `${board.path}?at=${3 + 2 * i}`)).sort()).toEqual([
      `${i - 2}`,
      `${i - 1}`,
      `${i}`,
    ])
  }
  expect(read.mock.calls.slice(-2).map(([, , after]) => after > 3000)).toEqual([true, true])
})

test('an editor restores a message as a new change in their name, even one that was removed', async () => {
  const { wave, ann, bob } = await party()
  const message = await wave.post(bob, '**At eight**')
  const version = await wave.version()
  await bob.must('PUT', message.path, { text: 'Never' })
  await bob.must('DELETE', message.path)
  const restore = (who, version) => who.try('POST', `${message.path}/restore`, { version })
  expect([
    (await restore(bob, version)).status,
    (await restore(ann, 1)).status,
    (await restore(ann, version)).status,
  ]).toEqual([403, 409, 200])

  expect(await message.read()).toMatchObject({
    author: bob.id,
    editors: [ann.id],
    body: [{ content: [{ text: 'At eight', marks: [{ type: 'strong' }] }] }],
  })
  expect((await wave.history()).at(-1)).toMatchObject({
    author: ann.id,
    action: 'restore',
    subject: message.id,
  })
  expect(await message.text(version + 1)).toBe('Never')
})

test("a restore takes a gadget back, but cannot forge or withdraw another's vote", async () => {
  const { wave, ann, bob, pizza, board } = await party()
  for (const who of [ann, bob]) await pizza.patch(who, { [who.id]: '1' })
  await board.patch(bob, { kept: 'old', dropped: 'old' })
  const version = await wave.version()
  for (const who of [ann, bob]) await pizza.patch(who, { [who.id]: '4' })
  await board.patch(bob, { kept: 'new', dropped: null, added: 'new' })
  const restore = (instance) => ann.must('POST', `${instance.postPath}/restore`, { version })

  expect([await restore(pizza), await pizza.state()]).toEqual([
    { skipped: 1 },
    { [ann.id]: '1', [bob.id]: '4' },
  ])
  expect([await restore(board), await board.state()]).toEqual([
    { skipped: 0 },
    { kept: 'old', dropped: 'old' },
  ])
  await ann.must('DELETE', pizza.postPath)
  expect([await restore(pizza), await pizza.state()]).toEqual([{ skipped: 1 }, { [ann.id]: '1' }])
})
