import { expect, test, vi } from 'vitest'
import { badLine } from '../support/network.ts'
import { openingTab, openTab, partyInNewBrowser, releasedTab } from './tabs.ts'

const EDITORS_SET_THE_TOPIC =
  '<title>Agenda</title><script type="application/gadget+json">{"writeRules": [{"keys": "topic", "writers": "editors"}]}</script>'

test('a delta shows at once, is saving until the receipt, and reaches others with its author', async () => {
  const { wave, ann, bob, board } = await partyInNewBrowser()
  const anns = await openTab(wave, ann)
  const heard = []
  anns.replica.watch(board.id, (changes) => heard.push(...changes))
  const tab = await openTab(wave, bob)

  const outcome = tab.set(board, { food: 'pizza' })
  expect([tab.state(board), tab.status()]).toEqual([{ food: 'pizza' }, 'saving'])
  expect([await outcome, tab.status(), await board.state()]).toEqual(['saved', 'saved', { food: 'pizza' }])
  await expect.poll(() => heard).toEqual([['food', 'pizza', bob.id]])
})

test('a delta that the rules forbid is refused before it is written', async () => {
  const { wave, bob } = await partyInNewBrowser()
  const agenda = await wave.addFile(EDITORS_SET_THE_TOPIC)
  const tab = await openTab(wave, bob)
  expect(() => tab.set(agenda, { topic: 'mine' })).toThrow('A write rule gives the key "topic" to editors.')
  expect([tab.state(agenda), tab.status()]).toEqual([{}, 'saved'])
})

test('all that is done offline survives a reload, arrives once, and then leaves the device', async () => {
  const { wave, ann, bob, board } = await partyInNewBrowser()
  const message = await wave.post(bob, 'Pizza')
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.set(board, { food: 'pizza' })
  tab.type(message, ' tonight')
  tab.replica.privateStates.submit(board.id, [['note', 'mine']])
  tab.post('First')
  tab.write('Not finished')
  expect(tab.replica.isAtRisk).toBe(true)
  await expect.poll(() => tab.replica.isAtRisk).toBe(false)
  await tab.close()
  await board.patch(ann, { drink: 'water' })

  const reloaded = await openTab(wave, bob, { isOffline: true })
  expect([reloaded.state(board), reloaded.text(message)]).toEqual([{ food: 'pizza' }, 'Pizza tonight'])
  await reloaded.goOnline()
  expect(await board.state()).toEqual({ food: 'pizza', drink: 'water' })
  expect(reloaded.state(board)).toEqual({ food: 'pizza', drink: 'water' })
  expect(await wave.texts()).toEqual(['Pizza tonight', 'First'])
  expect(await bob.must('GET', board.privatePath)).toEqual({ note: 'mine' })
  expect(reloaded.drafts()).toEqual(['Not finished'])
  await reloaded.close()
  expect(await reloaded.stored()).toMatchObject({
    unsaved: [],
    unsavedPrivate: [],
    drafts: [{ state: 'writing' }],
  })
})

test('a damaged copy is fetched again, and the unsaved delta beside it still arrives', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.set(board, { food: 'pizza' })
  await tab.close()
  const { copy } = await tab.stored()
  await (await releasedTab()).put('copies', { ...copy, document: copy.document.slice(0, 9) }, [
    bob.id,
    wave.id,
  ])

  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  await openTab(wave, bob)
  expect(warn.mock.calls[0][0]).toMatch('damaged')
  expect(await board.state()).toEqual({ food: 'pizza' })
})

test('offline, a later change in a second tab overwrites the first tab’s, and either tab can send both', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  const first = await openTab(wave, bob)
  const second = await openTab(wave, bob)
  first.goOffline()
  second.goOffline()
  // Each tab writes last once, since Yjs would settle concurrent writes in favour of the same tab both times.
  first.set(board, { food: 'pizza' })
  second.set(board, { drink: 'water' })
  await expect.poll(() => second.state(board).food).toBe('pizza')
  await expect.poll(() => first.state(board).drink).toBe('water')
  second.set(board, { food: 'pasta' })
  first.set(board, { drink: 'juice' })
  await expect.poll(() => first.state(board).food).toBe('pasta')
  await second.close()

  await first.goOnline()
  expect(await board.state()).toEqual({ food: 'pasta', drink: 'juice' })
  const version = await wave.version()
  await openTab(wave, bob)
  expect(await wave.version()).toBe(version)
})

test('a delta that is lost when the connection is cut is sent again without help', async () => {
  const { server, wave, bob, board } = await partyInNewBrowser()
  const line = await badLine(server)
  const tab = await openTab(wave, bob, { url: line.url })
  line.swallowing = true
  const outcome = tab.set(board, { food: 'pizza' })
  expect([await board.state(), tab.status()]).toEqual([{}, 'saving'])

  line.cut()
  line.swallowing = false
  expect([await outcome, await board.state()]).toEqual(['saved', { food: 'pizza' }])
})

test('a tab waits out a restart of the server', async () => {
  const { server, wave, bob, board } = await partyInNewBrowser()
  const tab = await openTab(wave, bob)
  await server.stop()
  await tab.until('offline')
  const outcome = tab.set(board, { food: 'pizza' })
  tab.post('Still there?')
  await server.restart()
  await tab.until('saved')
  expect([await outcome, await wave.texts()]).toEqual(['saved', ['Still there?']])
})

test('a delta that only the server can refuse is dropped alone, and the gadget sees it undone', async () => {
  const { wave, bob, board } = await partyInNewBrowser({ limits: { state: 100 } })
  const tab = await openTab(wave, bob)
  const heard = []
  tab.replica.watch(board.id, (changes) => heard.push(...changes.filter(([key]) => key === 'b')))
  const deltas = [{ a: 'x'.repeat(60) }, { b: 'x'.repeat(60) }, { c: 'fits' }]
  const reason = 'That is over the instance state limit of 100 bytes.'

  expect(await Promise.all(deltas.map((delta) => tab.set(board, delta)))).toEqual(['saved', reason, 'saved'])
  expect(Object.keys(await board.state())).toEqual(['a', 'c'])
  expect(tab.state(board)).toEqual(await board.state())
  expect(heard.map(([, value]) => value)).toEqual(['x'.repeat(60), null])
  expect(tab.lost()).toEqual([{ postId: board.id, reason }])
})

test('someone demoted while offline keeps the deltas and edits that are still allowed', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  const agenda = await wave.addFile(EDITORS_SET_THE_TOPIC)
  const message = await wave.post(bob, 'Pizza')
  await wave.setRole(bob, 'editor')
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.type(message, ' one')
  const outcomes = [tab.set(agenda, { topic: 'new', detail: 'with it' }), tab.set(board, { food: 'pizza' })]
  tab.type(message, ' two')
  await wave.setRole(bob, 'contributor')

  await tab.goOnline()
  expect(await Promise.all(outcomes)).toEqual(['A write rule gives the key "topic" to editors.', 'saved'])
  expect([await agenda.state(), tab.state(agenda)]).toEqual([{}, {}])
  expect([await board.state(), await message.text()]).toEqual([{ food: 'pizza' }, 'Pizza one two'])
})

test('a message that is refused comes back as a draft, with the reason', async () => {
  const { wave, bob } = await partyInNewBrowser()
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.post('Too late')
  await wave.setRole(bob, 'viewer')
  await tab.goOnline()
  expect(tab.replica.drafts.all.value).toMatchObject([{ state: 'writing', refusal: expect.any(String) }])
  expect([tab.drafts(), await wave.texts()]).toEqual([['Too late'], []])
})

test('an offline edit to a message that has been erased is handed back, and the message leaves the device', async () => {
  const { wave, ann, bob } = await partyInNewBrowser()
  const message = await wave.post(bob, 'The password')
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.type(message, ' is long')
  await ann.must('POST', `${message.path}/erase`)

  await tab.goOnline()
  expect(tab.lost()).toEqual([
    { postId: message.id, reason: 'That message is not in this wave.', text: 'The password is long' },
  ])
  await tab.close()
  const { copy, unsaved } = await tab.stored()
  expect([Buffer.from(copy.document).includes('password'), unsaved]).toEqual([false, []])
})

test.each([
  ['is deleted', ({ ann, wave }) => ann.must('DELETE', wave.path)],
  ['has removed the person', ({ wave, bob }) => wave.remove(bob)],
])('a wave that %s ends, and leaves nothing on the device', async (_, meanwhile) => {
  const scene = await partyInNewBrowser()
  const { wave, bob, board } = scene
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.set(board, { food: 'pizza' })
  tab.write('A draft')
  await tab.close()
  await meanwhile(scene)

  const next = openingTab(wave, bob)
  await expect.poll(() => next.replica.termination.value).toMatchObject({ signedOut: false })
  expect(await next.stored()).toEqual({ unsaved: [], unsavedPrivate: [], drafts: [] })
})

test('someone who has been signed out keeps their unsaved changes on the device', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  const tab = await openTab(wave, bob)
  tab.goOffline()
  tab.set(board, { food: 'pizza' })
  await tab.close()
  const [device] = (await bob.must('GET', 'me/devices')).items
  await bob.must('DELETE', `me/devices/${device.id}`)

  const next = openingTab(wave, bob)
  await expect.poll(() => next.replica.termination.value).toEqual({ signedOut: true })
  expect((await next.stored()).unsaved).toMatchObject([{ delta: [['food', 'pizza']] }])
})
