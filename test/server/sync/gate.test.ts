import { describe, expect, test } from 'vitest'
import * as Y from 'yjs'
import { frame, joined, rawClient, updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { party } from '../../support/people.ts'

/** Ann has voted for 2 under the client id `annsId`, and Bob holds a hand-made client. */
async function afterAnnVoted() {
  const setup = await party()
  const annsClient = await rawClient(setup.wave, setup.ann)
  await annsClient.set(setup.pizza, setup.ann.id, '2')
  const forger = await rawClient(setup.wave, setup.bob)
  return { ...setup, forger, annsClient, annsId: annsClient.doc.clientID }
}

describe('a hand-made client', () => {
  const MINE = 77
  const own = (items, clock = 0) => [{ client: MINE, clock, items }]

  test.each([
    ["overwrite another's vote", 4403, ({ annsId }) => forge(own([{ origin: [annsId, 0], values: ['4'] }]))],
    [
      'write a rival to it',
      4403,
      ({ pizza, ann }) => forge(own([{ root: pizza.root, key: ann.id, values: ['4'] }])),
    ],
    ['delete it', 4403, ({ annsId }) => forge([], [[annsId, 0, 1]])],
    [
      'bury it under a tombstone',
      4403,
      ({ annsId }) => forge(own([{ origin: [annsId, 0], overwritten: 1 }])),
    ],
    ['slip in front of it', 4400, ({ annsId }) => forge(own([{ rightOrigin: [annsId, 0], values: ['4'] }]))],
    ['delete the vote that is yet to come', 4409, ({ annsId }) => forge([], [[annsId, 1, 1]])],
    [
      'follow the vote that is yet to come',
      4409,
      ({ annsId }) => forge(own([{ origin: [annsId, 1], values: ['4'] }])),
    ],
    [
      'park a forgery behind a clock gap',
      4409,
      ({ annsId }) => forge(own([{ origin: [annsId, 0], values: ['4'] }], 1)),
    ],
    [
      'hide the gap in a skip',
      4409,
      ({ annsId }) => forge(own([{ skip: 1 }, { origin: [annsId, 0], values: ['4'] }])),
    ],
    ['have a write follow itself', 4409, () => forge(own([{ origin: [MINE, 0], values: ['4'] }]))],
    [
      "write under another's client id",
      4403,
      ({ annsId, pizza, bob }) =>
        forge([{ client: annsId, clock: 1, items: [{ root: pizza.root, key: bob.id, values: ['4'] }] }]),
    ],
    [
      "pass off the rest of another's write as being on a key of its own",
      4409,
      ({ annsId, pizza, bob }) =>
        forge([{ client: annsId, clock: 0, items: [{ root: pizza.root, key: bob.id, overwritten: 2 }] }]),
    ],
    [
      'list a client twice, of which Yjs would read only the second',
      4400,
      ({ pizza, bob }) =>
        forge([0, 1].flatMap((clock) => own([{ root: pizza.root, key: bob.id, values: ['1'] }], clock))),
    ],
    [
      'smuggle a forgery in with its own vote',
      4403,
      ({ pizza, bob, annsId }) =>
        forge(
          own([
            { root: pizza.root, key: bob.id, values: ['1'] },
            { origin: [annsId, 0], values: ['4'] },
          ]),
        ),
    ],
    ['write to a root of its own', 4400, () => forge(own([{ root: 'meta', key: 'owner', values: ['bob'] }]))],
    [
      'write to a gadget that is not there',
      4410,
      () => forge(own([{ root: 'gadget:x', key: 'a', values: ['1'] }])),
    ],
    [
      'write a number',
      4400,
      ({ pizza, bob }) => forge(own([{ root: pizza.root, key: bob.id, values: [4] }])),
    ],
    ['use a gadget as a list', 4400, ({ pizza }) => forge(own([{ root: pizza.root, values: ['4'] }]))],
    [
      'nest a map',
      4400,
      ({ pizza, bob }) =>
        updateFrom(new Y.Doc(), ({ doc }) => doc.getMap(pizza.root).set(bob.id, new Y.Map())),
    ],
  ])('cannot %s', async (_, code, forgery) => {
    const setup = await afterAnnVoted()
    const { forger, annsClient, pizza, ann, wave } = setup
    expect(await forger.send(forgery(setup))).toEqual({ code, reason: expect.stringMatching(/\w+ \w+/) })
    expect(await pizza.state()).toEqual({ [ann.id]: '2' })

    // Nothing was left lying in wait for Ann's next vote, nor written to the log.
    expect(await annsClient.set(pizza, ann.id, '3')).toBe('saved')
    expect(await pizza.state()).toEqual({ [ann.id]: '3' })
    expect((await wave.changes()).map(({ author }) => author)).toEqual([ann.id, ann.id])
  })

  test('cannot park a gap by leaving out the handshake', async () => {
    const { wave, bob, pizza } = await party()
    const forger = await rawClient(wave, bob, { handshake: false })
    const gap = forge(own([{ root: pizza.root, key: bob.id, values: ['4'] }], 1))
    expect(await forger.send(gap)).toMatchObject({ code: 4409 })

    const filler = await rawClient(wave, bob)
    await filler.send(forge(own([{ root: pizza.root, key: bob.id, values: ['1'] }])))
    expect(await pizza.state()).toEqual({ [bob.id]: '1' })
  })

  test('cannot take a client id that it saw in presence, even after a restart', async () => {
    const { server, wave, ann, bob, board } = await party()
    const annsClient = await rawClient(wave, ann)
    annsClient.socket.send(frame(1, frame(1, 42, 0, '{}')))
    await annsClient.outcome()
    await server.restart()

    const forgery = forge([{ client: 42, clock: 0, items: [{ root: board.root, key: 'a', values: ['1'] }] }])
    expect(await (await rawClient(wave, bob)).send(forgery)).toEqual({
      code: 4403,
      reason: 'The client id 42 belongs to another participant.',
    })
  })

  test('cannot make the server merge for minutes', async () => {
    const { wave, bob, board } = await party()
    const rivals = Array.from({ length: 5000 }, () => ({ root: board.root, key: 'a', overwritten: 1 }))
    expect(await (await rawClient(wave, bob)).send(forge(own(rivals)))).toMatchObject({ code: 4413 })
  })
})

test('PATCH meets the same rules, and not even an owner changes the vote of another', async () => {
  const { pizza, ann, bob } = await party()
  expect((await pizza.patch(bob, { [bob.id]: '3' })).status).toBe(204)
  for (const value of ['1', null]) {
    const { status, body } = await pizza.patch(ann, { [ann.id]: '1', [bob.id]: value })
    expect([status, body.detail]).toEqual([
      403,
      `A write rule gives the key "${bob.id}" to the participant it names.`,
    ])
  }
  expect(await pizza.state()).toEqual({ [bob.id]: '3' })
})

test('a viewer follows a wave that has deletions in it, but cannot write', async () => {
  const { wave, ann, board } = await party()
  const vic = await wave.admit('Vic', 'viewer')
  const viewer = await joined(wave, vic)
  for (const value of ['1', '2']) await board.patch(ann, { a: value })
  await expect.poll(() => viewer.get(board, 'a')).toBe('2')

  viewer.provider.disconnect()
  viewer.provider.connect()
  await viewer.synced()
  await board.patch(ann, { a: '3' })
  await expect.poll(() => viewer.get(board, 'a')).toBe('3')

  viewer.set(board, 'a', '4')
  expect(await viewer.refusal).toEqual({ code: 4403, reason: 'Viewers cannot make changes.' })
  expect((await board.patch(vic, { a: '4' })).status).toBe(403)
  expect(await board.state()).toEqual({ a: '3' })
})

test('a change of role, a removal and a deletion each take effect on sockets that are open', async () => {
  const { wave, ann, bob, board } = await party()
  const vic = await wave.admit('Vic', 'viewer')
  const [anns, bobs, vics] = await Promise.all([ann, bob, vic].map((who) => rawClient(wave, who)))

  await wave.setRole(vic, 'contributor')
  expect(await vics.set(board, 'vic', '1')).toBe('saved')
  await wave.setRole(bob, 'viewer')
  expect(await bobs.set(board, 'bob', '1')).toMatchObject({ code: 4403 })
  await wave.remove(vic)
  expect(await vics.closed).toEqual({ code: 4404, reason: 'You are no longer in this wave.' })
  await ann.must('DELETE', wave.path)
  expect(await anns.closed).toMatchObject({ code: 4404 })
})

test('a refused client starts afresh, and its later writes are not held up', async () => {
  const { wave, ann, bob, pizza } = await party()
  const refused = await joined(wave, bob)
  refused.set(pizza, ann.id, '4')
  refused.set(pizza, bob.id, '1')
  await refused.refusal

  const fresh = await joined(wave, bob)
  fresh.set(pizza, bob.id, '2')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '2' })
})
