import { once } from 'node:events'
import { expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { rawClient } from '../../support/clients.ts'
import { party, waveOf } from '../../support/people.ts'

const inboxOf = async (who) => (await who.must('GET', 'waves')).items
const unreadOf = async (who, wave) => (await who.must('GET', `${wave.path}/unread`)).items
const readAll = (who, wave) => who.must('POST', `${wave.path}/read`, { all: Number.MAX_SAFE_INTEGER })

test('the inbox shows the latest change, and counts what others have changed since it was read', async () => {
  const { wave, ann, bob, pizza } = await party()
  await readAll(bob, wave)
  const first = await wave.post(ann, 'When?')
  await wave.post(ann, `[Bob](mention:${bob.id}), can **you** come?`)
  expect(await inboxOf(bob)).toMatchObject([
    {
      title: 'Party',
      unread: 2,
      mentions: 1,
      participantCount: 2,
      people: [{ name: 'Ann' }, { name: 'Bob' }],
      latest: { author: 'Ann', snippet: '@Bob, can you come?' },
    },
  ])
  expect(await inboxOf(ann)).toMatchObject([{ unread: 0 }])

  const [, mention] = await unreadOf(bob, wave)
  await bob.must('POST', `${wave.path}/read`, { posts: { [mention.id]: mention.version } })
  await pizza.patch(ann, { [ann.id]: '2' })
  expect(await inboxOf(bob)).toMatchObject([
    { unread: 2, mentions: 0, latest: { kind: 'gadget', snippet: 'Pizza vote' } },
  ])

  await readAll(bob, wave)
  await ann.must('POST', `${first.path}/move`, { before: null })
  expect(await unreadOf(bob, wave)).toEqual([])
  await ann.must('PUT', first.path, { text: 'When, exactly?' })
  expect(await unreadOf(bob, wave)).toMatchObject([{ id: first.id, author: ann.id }])
  await ann.must('DELETE', first.path)
  expect(await unreadOf(bob, wave)).toEqual([])
})

test('a mark that comes late does not cover a change made since', async () => {
  const { wave, ann, bob } = await party()
  await readAll(bob, wave)
  const message = await wave.post(ann, 'At eight')
  const [{ version }] = await unreadOf(bob, wave)
  await ann.must('PUT', message.path, { text: 'At nine' })
  await bob.must('POST', `${wave.path}/read`, { posts: { [message.id]: version } })
  expect(await unreadOf(bob, wave)).toMatchObject([{ id: message.id }])
})

test('pinned waves come first, an archived one comes back with any change, and a muted one only with a mention', async () => {
  const { server, wave, ann, bob } = await party()
  await waveOf(server, bob, 'Later')
  const file = (filing) => bob.must('PATCH', `${wave.path}/filing`, filing)
  const isArchived = async () => (await inboxOf(bob)).find(({ id }) => id === wave.id).archived
  const titles = async () => (await inboxOf(bob)).map(({ title }) => title)
  expect(await titles()).toEqual(['Later', 'Party'])
  await file({ pinned: true })
  expect(await titles()).toEqual(['Party', 'Later'])

  await file({ archived: true })
  expect(await isArchived()).toBe(true)
  await wave.post(ann, 'News')
  expect(await isArchived()).toBe(false)
  await readAll(bob, wave)
  expect(await isArchived()).toBe(false)

  await file({ archived: true, muted: true })
  await wave.post(ann, 'More news')
  expect(await isArchived()).toBe(true)
  await wave.post(ann, `[Bob](mention:${bob.id})`)
  expect(await isArchived()).toBe(false)
  expect(await inboxOf(ann)).toMatchObject([{ pinned: false, muted: false, archived: false }])
})

test("a change notifies a person's open inboxes, and their read marks reach only their own sockets", async () => {
  const { server, wave, ann, bob } = await party()
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/sync/inbox?token=${bob.token}`)
  onTestFinished(() => socket.terminate())
  await once(socket, 'message')
  const [anns, bobs] = await Promise.all(
    [ann, bob].map((who) => rawClient(wave, who, { query: `token=${who.token}&notices` })),
  )

  const [, message] = await Promise.all([once(socket, 'message'), wave.post(ann, 'News')])
  await expect
    .poll(() => bobs.notices.flatMap(({ posts = [] }) => posts.map(({ id }) => id)))
    .toContain(message.id)
  await readAll(bob, wave)
  await Promise.all([anns.outcome(), bobs.outcome()])
  expect([anns, bobs].map(({ notices }) => notices.filter(({ type }) => type === 'read').length)).toEqual([
    0, 1,
  ])

  const [device] = (await bob.must('GET', 'me/devices')).items
  const [[code]] = await Promise.all([once(socket, 'close'), bob.must('DELETE', `me/devices/${device.id}`)])
  expect(code).toBe(4401)
})

test('what was saved but not yet indexed when the server stopped is in the inbox and in search afterwards', async () => {
  const { server, wave, ann, bob } = await party()
  vi.spyOn(server.store.activities, 'save').mockRejectedValue(new Error('Cut short'))
  await wave.post(ann, 'Anchovies')
  expect((await bob.must('GET', 'search?q=anchovies')).items).toEqual([])
  await server.restart()
  expect(await inboxOf(bob)).toMatchObject([{ unread: 3, latest: { snippet: 'Anchovies' } }])
  expect((await bob.must('GET', 'search?q=anchovies')).items).toHaveLength(1)
})

test.each(['unindexedChanges', 'save'])(
  'a wave that keeps failing in Activities.%s holds up no other, and is indexed once it can be',
  async (method) => {
    const { server, wave, ann } = await party()
    const broken = await waveOf(server, ann, 'Broken')
    const { activities } = server.store
    const real = activities[method].bind(activities)
    const failing = vi
      .spyOn(activities, method)
      .mockImplementation((...parameters) =>
        JSON.stringify(parameters).includes(broken.id)
          ? Promise.reject(new Error('Broken'))
          : real(...parameters),
      )
    const found = async (word) =>
      (await ann.must('GET', `search?q=${word}`)).items.map(({ waveId }) => waveId)

    for (const word of ['anchovies', 'olives']) {
      await Promise.all([broken.post(ann, word), wave.post(ann, word)])
      expect(await found(word)).toEqual([wave.id])
    }
    expect(server.logs.filter((line) => line.includes('could not be updated'))).toHaveLength(1)
    failing.mockRestore()
    expect((await found('olives')).sort()).toEqual([wave.id, broken.id].sort())
  },
)
