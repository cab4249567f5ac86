import { deleteDB, openDB } from 'idb'
import { expect, test, vi } from 'vitest'
import { DeviceDatabase } from '../../host/client/device-database.ts'
import { forgetCopies } from '../../host/client/device-store.ts'
import { openingTab, openTab, partyInNewBrowser, releasedTab } from './tabs.ts'

/** Opens the database as a later release might. It resolves when no other tab is in the way. */
function laterRelease(upgrade = (database) => database.createObjectStore('notifications')) {
  return openDB('wavehost', 2, { upgrade })
}

/** Bob has closed a tab with an unsaved delta and a draft, and a tab of the first release is still open. */
async function withReleasedTabOpen() {
  const scene = await partyInNewBrowser()
  const tab = await openTab(scene.wave, scene.bob)
  tab.goOffline()
  tab.set(scene.board, { earlier: 'unsaved' })
  tab.write('An earlier draft')
  await tab.close()
  return { ...scene, released: await releasedTab() }
}

test('an open tab lets another upgrade the database, and stores its changes before, during and after', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  const database = new DeviceDatabase()
  const tab = await openTab(wave, bob, { database })
  tab.goOffline()
  tab.set(board, { before: '1' })
  await laterRelease((upgraded) => {
    upgraded.createObjectStore('notifications')
    tab.set(board, { during: '2' })
  })
  tab.set(board, { after: '3' })
  await tab.close()
  expect([tab.replica.isAtRisk, database.problem.value]).toEqual([false, undefined])

  await openTab(wave, bob)
  expect(await board.state()).toEqual({ before: '1', during: '2', after: '3' })
})

test('a tab whose stores a later release has removed works from memory, and says so', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  vi.spyOn(console, 'warn').mockImplementation(() => {})
  const database = new DeviceDatabase()
  const tab = await openTab(wave, bob, { database })
  await laterRelease((upgraded) => upgraded.deleteObjectStore('unsavedPrivate'))
  await expect.poll(() => database.problem.value).toBe('incompatible')

  tab.goOffline()
  tab.replica.privateStates.submit(board.id, [['note', 'mine']])
  await tab.stored()
  expect(tab.replica.isAtRisk).toBe(true)
  tab.set(board, { food: 'pizza' })
  await tab.goOnline()
  expect([await board.state(), tab.replica.isAtRisk]).toEqual([{ food: 'pizza' }, false])
  expect((await openTab(wave, bob)).state(board)).toEqual({ food: 'pizza' })
})

test('an open tab lets the database be deleted, and makes it anew when it next writes', async () => {
  const { wave, bob, board } = await partyInNewBrowser()
  const tab = await openTab(wave, bob)
  tab.goOffline()
  await deleteDB('wavehost')
  tab.set(board, { food: 'pizza' })
  expect((await tab.stored()).unsaved).toHaveLength(1)
})

test.each([
  ['its own upgrade', () => new DeviceDatabase({ version: 2, openTimeoutMs: 600_000 })],
  [
    'another tab’s upgrade',
    () => {
      void laterRelease()
      return new DeviceDatabase({ openTimeoutMs: 50 })
    },
  ],
])(
  'while a released tab blocks %s, a tab works from memory, and afterwards nothing is lost',
  async (_, open) => {
    const { wave, bob, board, released } = await withReleasedTabOpen()
    const database = open()
    const tab = await openTab(wave, bob, { database })
    expect([database.problem.value, await tab.set(board, { online: 'saved' })]).toEqual(['blocked', 'saved'])
    tab.goOffline()
    tab.set(board, { offline: 'unsaved' })
    expect(tab.replica.isAtRisk).toBe(true)

    released.close()
    const all = { earlier: 'unsaved', online: 'saved', offline: 'unsaved' }
    await expect.poll(() => tab.state(board)).toEqual(all)
    await expect.poll(() => tab.replica.isAtRisk).toBe(false)
    expect([database.problem.value, tab.drafts()]).toEqual([undefined, ['An earlier draft']])
    await tab.close()
    await openTab(wave, bob)
    expect(await board.state()).toEqual(all)
  },
)

test('a tab that is blocked and offline opens from the device once it is let in', async () => {
  const { wave, bob, board, released } = await withReleasedTabOpen()
  const tab = await openTab(wave, bob, { database: new DeviceDatabase({ version: 2 }), isOffline: true })
  expect(tab.replica.outline.value).toBeUndefined()
  released.close()
  await expect.poll(() => tab.replica.outline.value?.title).toBe('Party')
  expect(tab.state(board)).toEqual({ earlier: 'unsaved' })
  await tab.goOnline()
  expect(await board.state()).toEqual({ earlier: 'unsaved' })
})

test('a blocked tab does not delete a copy that it has not read', async () => {
  const { wave, ann, bob, released } = await withReleasedTabOpen()
  await ann.must('DELETE', wave.path)
  const tab = openingTab(wave, bob, { database: new DeviceDatabase({ version: 2 }) })
  await expect.poll(() => tab.replica.termination.value).toBeDefined()
  released.close()
  expect((await tab.stored()).copy).toBeDefined()
})

test('signing out does not wait for a blocked database, and deletes the copies when it opens', async () => {
  const { released } = await withReleasedTabOpen()
  const database = new DeviceDatabase({ version: 2 })
  await forgetCopies(database)
  expect(await released.count('copies')).toBe(1)
  released.close()
  const count = (name) => database.attempt((connection) => connection.count(name))
  expect([await count('copies'), await count('unsaved')]).toEqual([0, 1])
})
