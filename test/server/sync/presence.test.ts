import { expect, onTestFinished, test, vi } from 'vitest'
import { Presence } from '../../../server/sync/room/presence.ts'
import { frame, joined, rawClient } from '../../support/clients.ts'
import { party } from '../../support/people.ts'

/** Sooner than a stock client's own renewal after 15 s, which would hide these faults. */
const BEFORE_RENEWAL = { timeout: 10_000 }

const announce = (client, id, state) => client.socket.send(frame(1, frame(1, id, 99, JSON.stringify(state))))

test('someone who reconnects is visible both ways at once, and leaves no ghost', async () => {
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await joined(wave, ann), await joined(wave, bob)]
  const seen = () => [anns.present(), bobs.present()]
  await expect.poll(seen, BEFORE_RENEWAL).toEqual([['Bob'], ['Ann']])

  bobs.provider.shouldConnect = false
  bobs.provider.ws.terminate()
  await expect.poll(seen, BEFORE_RENEWAL).toEqual([[], []])
  bobs.provider.connect()
  await expect.poll(seen, BEFORE_RENEWAL).toEqual([['Bob'], ['Ann']])

  bobs.provider.awareness.setLocalStateField('cursor', 5)
  await expect.poll(() => anns.provider.awareness.getStates().get(bobs.doc.clientID).cursor).toBe(5)
  bobs.leave()
  await expect.poll(anns.present, BEFORE_RENEWAL).toEqual([])
})

test('two tabs of one person echo each other, yet each comes and goes by itself', async () => {
  const { wave, ann, bob } = await party()
  const [anns, first, second] = [await joined(wave, ann), await joined(wave, bob), await joined(wave, bob)]
  await expect
    .poll(() => [anns.present(), second.present()])
    .toEqual([
      ['Bob', 'Bob'],
      ['Ann', 'Bob'],
    ])
  first.leave()
  await expect.poll(anns.present, BEFORE_RENEWAL).toEqual(['Bob'])
})

test("a name is the session's, and nobody can set or take away the presence of another", async () => {
  const { wave, ann, bob } = await party()
  const anns = await joined(wave, ann)
  const watcher = await joined(wave, bob)
  await expect.poll(watcher.present).toEqual(['Ann'])
  const states = watcher.provider.awareness.getStates()

  const vic = await wave.admit('Vic', 'viewer')
  const forger = await rawClient(wave, vic)
  announce(forger, anns.doc.clientID, { forged: true })
  announce(forger, anns.doc.clientID, null)
  announce(forger, 5, { user: { id: ann.id, name: 'Ann', color: 'red' } })
  await expect.poll(() => states.get(5)).toEqual({ user: { id: vic.id, name: 'Vic', color: 'red' } })

  forger.socket.close()
  await expect.poll(() => states.has(5)).toBe(false)
  expect(states.get(anns.doc.clientID)).toEqual({ user: { id: ann.id, name: 'Ann' } })
})

test.each([
  ['16 KiB', JSON.stringify({ text: 'x'.repeat(17_000) })],
  ['32 levels', `{"deep": ${'['.repeat(8000)}${']'.repeat(8000)}}`],
])('a state past %s is refused', async (limit, json) => {
  const { wave, bob } = await party()
  const client = await rawClient(wave, bob)
  client.socket.send(frame(1, frame(1, 5, 0, json)))
  expect(await client.closed).toEqual({ code: 4413, reason: `That is over the presence limit of ${limit}.` })
})

test('when 100 stock clients all move, frames grow with people and not with their square', async () => {
  const { wave, ann, board } = await party()
  const clients = await Promise.all(
    Array.from({ length: 100 }, (_, i) => joined(wave, ann).then((client) => ({ ...client, i }))),
  )
  await expect.poll(() => clients.every((client) => client.present().length === 99)).toBe(true)

  let frames = 0
  for (const { provider } of clients) provider.ws.on('message', () => frames++)
  for (const { provider, i } of clients) provider.awareness.setLocalStateField('cursor', i)
  clients[0].set(board, 'edit', 'arrives')
  const hasAll = (client) =>
    client.get(board, 'edit') &&
    [...client.provider.awareness.getStates().values()].every((state) => 'cursor' in state)
  await expect.poll(() => clients.every(hasAll)).toBe(true)
  expect(frames).toBeLessThan(1000)
})

test('a page is told who is here, counting people and not their tabs', async () => {
  const { wave, ann, bob } = await party()
  const page = await rawClient(wave, ann, { query: `token=${ann.token}&notices` })
  const tabs = [await rawClient(wave, bob), await rawClient(wave, bob)]
  for (const { socket } of tabs) socket.close()
  await expect
    .poll(() => page.notices)
    .toMatchObject([
      { type: 'welcome', here: [ann.id] },
      { type: 'here', arrived: [bob.id], left: [] },
      { type: 'here', arrived: [], left: [bob.id] },
    ])
  expect(tabs[0].notices).toEqual([])
})

test('a renewal is passed on only with the next repeat, which leaves out states that were not renewed', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] })
  onTestFinished(() => void vi.useRealTimers())
  const onRound = vi.fn()
  const nextRound = () => new Promise((resolve) => onRound.mockImplementationOnce(resolve))
  const presence = new Presence(new Set(), (items) => onRound(items.map(([client]) => client)))
  const [ann, bob] = [1, 2].map((client) => ({ client, source: { participantId: `${client}` }, json: '{}' }))
  for (const entry of [ann, bob]) presence.enter(entry)
  expect(await nextRound()).toEqual([1, 2])

  presence.enter(ann)
  presence.enter({ ...bob, json: '{"cursor":1}' })
  expect(await nextRound()).toEqual([2])

  vi.advanceTimersByTime(16_000)
  expect(await nextRound()).toEqual([1, 2])
  presence.enter(ann)
  vi.advanceTimersByTime(16_000)
  expect(await nextRound()).toEqual([1])
})
