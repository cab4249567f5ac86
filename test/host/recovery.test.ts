import { join } from 'node:path'
import { expect, test } from 'vitest'
import { backUp } from '../../server/storage/backup/backup.ts'
import { restore } from '../../server/storage/backup/restore.ts'
import { scratchFolder } from '../support/folders.ts'
import { waveOf } from '../support/people.ts'
import { openingTab, openTab, partyInNewBrowser } from './tabs.ts'

/** Backs the server up now, and returns a function that restores it to this moment. */
async function backUpNow(server) {
  const file = join(scratchFolder(), 'backup')
  await backUp(file, server, false)
  return async () => {
    await server.stop()
    await restore(file, server, true)
    await server.restart()
  }
}

test('after a restore, an open tab makes its own lost changes again, and no one else’s', async () => {
  const { server, wave, ann, bob, board } = await partyInNewBrowser()
  const rollBack = await backUpNow(server)
  await board.patch(ann, { drink: 'water' })
  await wave.post(bob, 'A reply', await wave.post(bob, 'A question'))
  const tab = await openTab(wave, bob)
  await tab.set(board, { food: 'pizza' })

  await rollBack()
  await expect.poll(() => tab.replica.recovery.outcome.value).toBe('recovered')
  await tab.until('saved')
  expect([await board.state(), tab.state(board)]).toEqual([{ food: 'pizza' }, { food: 'pizza' }])
  const [question, reply] = await wave.messages()
  expect([question.text, reply.text, reply.parent]).toEqual(['A question', 'A reply', question.id])
  expect(tab.lost()).toEqual([])
})

test('a tab that was closed during a restore hands back what it cannot make again', async () => {
  const { server, wave, ann, bob, board } = await partyInNewBrowser()
  const message = await wave.post(bob, 'Pizza')
  const rollBack = await backUpNow(server)
  const tab = await openTab(wave, bob)
  await tab.set(board, { overwritten: 'old', kept: 'saved', changed: 'saved' })
  tab.goOffline()
  tab.set(board, { changed: 'unsaved' })
  tab.type(message, ' tonight')
  await tab.close()

  await rollBack()
  await board.patch(ann, { overwritten: 'new' })
  const next = await openTab(wave, bob)
  expect(await board.state()).toEqual({ overwritten: 'new', kept: 'saved', changed: 'unsaved' })
  expect(next.lost()).toEqual([
    { postId: message.id, reason: 'It is newer than the backup.', text: 'Pizza tonight' },
    { postId: board.id, reason: 'It has been changed again since the restore.' },
  ])
  expect([await message.text(), next.text(message)]).toEqual(['Pizza', 'Pizza'])
})

test('a wave that the backup lacks stays on the device, to be read only', async () => {
  const { server, ann } = await partyInNewBrowser()
  const rollBack = await backUpNow(server)
  const wave = await waveOf(server, ann, 'Too new')
  const message = await wave.post(ann, 'All that is left')
  await (await openTab(wave, ann)).close()
  await rollBack()

  for (const _visit of ['first', 'second']) {
    const tab = openingTab(wave, ann)
    await expect.poll(() => tab.replica.recovery.outcome.value).toBe('orphaned')
    expect([tab.text(message), tab.replica.viewer.value.role]).toEqual(['All that is left', 'viewer'])
    await tab.close()
  }
})
