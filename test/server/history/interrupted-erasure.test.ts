import { expect, test, vi } from 'vitest'
import * as Y from 'yjs'
import { rawClient } from '../../support/clients.ts'
import { holdNext, SECRET, traces } from '../../support/erasure.ts'
import { party } from '../../support/people.ts'
import { unzipped } from '../../support/zip.ts'

/** A message and a gadget whose secrets are in the snapshot, and have been added to since. */
async function withSecrets() {
  const setup = await party({ rateLimits: false })
  const { server, wave, ann, bob, board } = setup
  const message = await wave.post(bob, SECRET)
  await board.patch(bob, { [SECRET]: SECRET })
  await server.rooms.use(wave.id, ({ committed }) => committed.snapshot())
  await board.patch(bob, { [SECRET]: `still ${SECRET}` })
  await ann.must('GET', 'waves')
  const eraseBoth = async () => [
    (await ann.try('POST', `${message.path}/erase`)).status,
    (await ann.try('POST', `${board.postPath}/erase`)).status,
  ]
  return { ...setup, message, eraseBoth }
}

const diskFull = () => Object.assign(new Error('database or disk is full'), { code: 'SQLITE_FULL' })

test.each([
  ['log', 'saveSnapshot'],
  ['postLog', 'overwrite'],
  ['postLog', 'endErasures'],
])('a disk that fills at %s.%s serves nothing, and the erasure is finished later', async (table, step) => {
  const setup = await withSecrets()
  const { server, wave, ann, bob, pizza, eraseBoth } = setup
  const reader = await rawClient(wave, await wave.admit('Vi', 'viewer'))
  const full = vi.spyOn(Object.getPrototypeOf(server.store[table]), step).mockRejectedValue(diskFull())
  expect(await eraseBoth()).toEqual([507, 507])
  const served = async () => (await traces(setup)).filter((place) => place !== 'disk')
  expect(await served()).toEqual([])
  await reader.outcome()

  await server.restart()
  expect(await served()).toEqual([])
  const returning = await rawClient(wave, bob)
  expect(await returning.send(Y.encodeStateAsUpdate(reader.doc))).toBe('saved')
  expect(await returning.set(pizza, bob.id, '2')).toBe('saved')
  const copy = await ann.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  expect((await ann.must('GET', `waves/${copy.id}/messages`)).items).toEqual([])

  full.mockRestore()
  await server.restart()
  expect([await traces(setup), await server.store.postLog.unfinishedErasures()]).toEqual([[], []])
})

test('a snapshot that an erasure left behind is mended when its wave opens', async () => {
  const setup = await withSecrets()
  const { server, wave, eraseBoth } = setup
  vi.spyOn(server.store.log, 'saveSnapshot').mockResolvedValue()
  expect(await eraseBoth()).toEqual([204, 204])
  await server.restart()
  expect(await traces(setup).then((places) => places.includes('download'))).toBe(false)
  expect(Buffer.from((await server.store.log.snapshotOf(wave.id)).bytes).includes(SECRET)).toBe(false)
})

test('a pass of the indexer that began before an erasure does not bring the words back', async () => {
  const { server, wave, ann, bob } = await party()
  const saving = holdNext(server.store.activities, 'save')
  const message = await wave.post(bob, SECRET)
  const inbox = ann.must('GET', 'waves')
  const resume = await saving
  vi.spyOn(server.store.log, 'saveSnapshot').mockRejectedValue(diskFull())
  await ann.try('POST', `${message.path}/erase`)
  vi.spyOn(server.store.activities, 'save').mockRejectedValue(diskFull())
  resume()
  expect(JSON.stringify([await inbox, await ann.must('GET', `search?q=${SECRET}`)])).not.toContain(SECRET)
})

test('a version or an export that an erasure overtakes is not served in part', async () => {
  const { server, wave, ann, message, eraseBoth } = await withSecrets()
  const at = await wave.version()
  const holds = [holdNext(server.store.postLog, 'read'), holdNext(server.store.postLog, 'erased')]
  const version = ann.try('GET', `${message.path}?at=${at}`)
  const exported = ann
    .must('GET', `${wave.path}/export`)
    .then(unzipped)
    .catch(() => 'cut short')
  const resumes = await Promise.all(holds)
  await eraseBoth()
  for (const resume of resumes) resume()
  expect([(await version).status, await exported]).toEqual([410, 'cut short'])
})
