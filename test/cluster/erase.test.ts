import { expect, test, vi } from 'vitest'
import * as Y from 'yjs'
import { joined, rawClient } from '../support/clients.ts'
import { holdNext, SECRET, traces } from '../support/erasure.ts'
import { party } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'

/** Two nodes in this process, so that either can be held at any step. The second has not opened the wave. */
async function twoNodes() {
  const setup = await party({ rateLimits: false })
  const { server: here, wave, ann, bob, board } = setup
  const message = await wave.post(bob, SECRET)
  await board.patch(bob, { [SECRET]: SECRET })
  await here.rooms.use(wave.id, ({ committed }) => committed.snapshot())
  await board.patch(bob, { [SECRET]: `still ${SECRET}` })
  await ann.must('GET', 'waves')
  const there = await serverInProcess({ databaseUrl: here.databaseUrl, rateLimits: false })
  const eraseBoth = () =>
    Promise.all([message.path, board.postPath].map((path) => ann.try('POST', `${path}/erase`)))
  return { ...setup, here, there, far: { ...wave, server: there }, eraseBoth }
}

const holds = (client) => Buffer.from(Y.encodeStateAsUpdate(client.doc)).includes(SECRET)

test.each(['snapshotOf', 'heads', 'read', 'claimsOf'])(
  'a node that is loading a wave, and has got to %s, keeps nothing that another erases',
  async (step) => {
    const { wave, far, there, ann, bob, eraseBoth } = await twoNodes()
    const reader = await rawClient(wave, bob)
    // The load is held at its first query until the next hold is set, which the reconciler might otherwise take.
    const loading = holdNext(there.store.log, 'snapshotOf')
    const newcomer = joined(far, ann)
    let resume = await loading
    if (step !== 'snapshotOf') {
      const next = holdNext(there.store.log, step)
      resume()
      resume = await next
    }
    await eraseBoth()
    resume()

    expect(holds(await newcomer)).toBe(false)
    await there.rooms.use(wave.id, ({ committed }) => committed.snapshot())
    expect(await traces({ wave: far, ann })).toEqual([])
    await reader.outcome()
    expect(await (await rawClient(far, bob)).send(Y.encodeStateAsUpdate(reader.doc))).toBe('saved')
  },
)

test.each([
  ['log', 'saveSnapshot'],
  ['postLog', 'overwrite'],
  ['postLog', 'endErasures'],
])('a node that opens a wave while an erasure has got to %s.%s serves none of it', async (table, step) => {
  const { here, far, ann, wave, board } = await twoNodes()
  await ann.must('POST', `${wave.path}/messages/${(await wave.messages())[0].id}/erase`)
  const erasing = holdNext(here.store[table], step)
  const erased = ann.must('POST', `${board.postPath}/erase`)
  const resume = await erasing
  expect((await traces({ wave: far, ann })).filter((place) => place !== 'disk')).toEqual([])
  resume()
  await erased
  expect(await traces({ wave: far, ann })).toEqual([])
})

test('the clients of a node that reads an erasure only after it has been blanked lose the content too', async () => {
  const { far, there, ann, board, eraseBoth } = await twoNodes()
  const client = await joined(far, ann)
  const content = () => JSON.stringify([client.state(board), client.doc.getMap('messages')])
  const following = holdNext(there.store.log, 'read')
  await eraseBoth()
  const resume = await following
  expect(content()).toContain(SECRET)
  resume()
  await expect.poll(content).not.toContain(SECRET)
})

test('another node finishes the erasure of one that has died', async () => {
  const { here, far, ann, eraseBoth } = await twoNodes()
  vi.spyOn(here.store.postLog, 'overwrite').mockRejectedValue(new Error('Cut short'))
  await eraseBoth()
  await here.stop()
  const left = () => far.server.store.postLog.unfinishedErasures()
  await expect.poll(left, { timeout: 20_000, interval: 200 }).toEqual([])
  expect(await traces({ wave: far, ann })).toEqual([])
})
