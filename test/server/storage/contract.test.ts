// What the server counts on of either database, beyond what the tests of its routes show.
import { expect, test } from 'vitest'
import { contentOf } from '../../../server/base/files.ts'
import { party } from '../../support/people.ts'

const entry = (version, author) => ({
  version,
  author,
  time: 2 ** 42,
  subject: 's',
  action: 'change',
  post: null,
  bytes: Uint8Array.of(0, 255, version),
  changes: null,
})

async function emptyWave() {
  const { server, ann, bob } = await party()
  return { store: server.store, ann, bob, waveId: await server.store.waves.create('Empty', ann.id) }
}

test('an append is whole or nothing, a version is given once, and numbers and bytes come back as they went', async () => {
  const { store, ann, waveId } = await emptyWave()
  const claim = { client: 2 ** 32 - 1, participantId: ann.id, http: false }
  const append = (versions, claims = []) =>
    store.log.append([
      { waveId, entries: versions.map((version) => entry(version, ann.id)), claims, claimCount: 0 },
    ])
  await append([1], [claim])
  await expect(append([2, 1])).rejects.toThrow()
  await expect(append([2], [{ ...claim, client: 7 }])).rejects.toThrow()

  const {
    value: [row, ...more],
  } = await store.log.read(waveId, 0).next()
  expect([row.time, [...row.bytes], more, await store.log.claimsOf(waveId)]).toEqual([
    2 ** 42,
    [0, 255, 1],
    [],
    [claim],
  ])
  expect([...(await store.log.heads([waveId, 'none']))]).toEqual([
    [waveId, { version: 1, claimCount: 1, sweepCount: 0, revision: 0 }],
  ])
})

test('an older snapshot never replaces a newer one', async () => {
  const { store, waveId } = await emptyWave()
  for (const version of [5, 9, 7])
    await store.log.saveSnapshot(waveId, {
      version,
      sweepCount: 0,
      swept: Uint8Array.of(0, 0),
      keyOrder: [],
      bytes: Uint8Array.of(version),
    })
  expect([...(await store.log.snapshotOf(waveId)).bytes]).toEqual([9])
})

test('changes to one private state made at once are all kept', async () => {
  const { store, ann, waveId } = await emptyWave()
  const key = { waveId, instanceId: 'i', participantId: ann.id }
  await Promise.all(
    Array.from({ length: 20 }, (_, index) =>
      store.privateStates.change(key, (state) => state.set(`\0${index}`, 'kept')),
    ),
  )
  expect((await store.privateStates.read(key)).size).toBe(20)
})

test('of two owners who step down at once, one stays', async () => {
  const { store, ann, bob, waveId } = await emptyWave()
  await store.waves.admit(waveId, bob.id, 'owner')
  await Promise.allSettled([ann, bob].map(({ id }) => store.waves.setRole(waveId, id, 'viewer', id)))
  expect((await store.waves.participantsOf(waveId)).map(({ role }) => role).sort()).toEqual([
    'owner',
    'viewer',
  ])
})

test('a file whose upload fails leaves nothing, so that it can be stored again', async () => {
  const { store, ann, waveId } = await emptyWave()
  const [file, bytes] = [{ id: 'f', name: 'a.bin' }, Buffer.alloc(700_000, 1)]
  async function* cutShort() {
    yield bytes
    throw new Error('The line dropped.')
  }
  await expect(store.attachments.add(waveId, file, cutShort(), ann.id)).rejects.toThrow('The line dropped.')
  expect(await store.attachments.find(waveId, 'f')).toBeUndefined()
  expect(await store.attachments.add(waveId, file, contentOf(bytes)(), ann.id)).toMatchObject({
    size: 700_000,
  })
})

test('a page of the log ends at 1,000 entries, or with the one that takes it to 512 KiB', async () => {
  const { store, ann, waveId } = await emptyWave()
  const entries = Array.from({ length: 1006 }, (_, index) => {
    const size = index > 1000 ? 300_000 : 1
    return { ...entry(index + 1, ann.id), bytes: new Uint8Array(size), changes: 'x'.repeat(size) }
  })
  await store.log.append([{ waveId, entries, claims: [], claimCount: 0 }])
  for (const pages of [store.log.read(waveId, 0), store.postLog.read({ waveId, id: 's' }, 'changes', 0)]) {
    const ranges = []
    for await (const page of pages) ranges.push([page[0].version, page.at(-1).version])
    expect(ranges).toEqual([
      [1, 1000],
      [1001, 1003],
      [1004, 1005],
      [1006, 1006],
    ])
  }
})
