import { join } from 'node:path'
import { expect, test } from 'vitest'
import { backUp } from '../../server/storage/backup/backup.ts'
import { restore } from '../../server/storage/backup/restore.ts'
import { visit } from '../support/browser.ts'
import { scratchFolder } from '../support/folders.ts'
import { party, waveOf } from '../support/people.ts'

test('after a restore, open and closed tabs make their changes again, and hand back what they cannot', async () => {
  const { server, wave, ann, bob, pizza, board } = await party()
  const message = await wave.post(bob, 'Pizza')
  const file = join(scratchFolder(), 'backup')
  await backUp(file, server, false)

  const unborn = await waveOf(server, ann, 'Too new')
  await unborn.post(ann, 'All that is left')
  await wave.post(ann, 'A reply', await wave.post(ann, 'A question'))
  await board.patch(ann, { overtaken: 'old', kept: 'mine' })
  await pizza.patch(ann, { [ann.id]: '1' })
  const [open, closed, stranded] = [await visit(wave, bob), await visit(wave, ann), await visit(unborn, ann)]
  await open.vote('3 pizzas')
  await open.open('Edit', open.card('Pizza'))
  await open.type(' tonight')
  await expect.poll(closed.messages).toEqual(['Pizza tonight', 'A question', 'A reply'])
  await expect.poll(closed.total).toBe('4 pizzas')
  await expect.poll(stranded.messages).toEqual(['All that is left'])

  await server.stop()
  await expect.poll(closed.status).toBe('Offline')
  await closed.page.goto('about:blank')
  await open.type(' at nine')
  await restore(file, server, true)
  await server.restart()
  await board.patch(ann, { overtaken: 'new' })

  await expect.poll(open.alerts).toMatch(/restored from a backup.*to a message could not be kept/)
  expect(await open.page.getByLabel('What you had written').inputValue()).toBe('Pizza tonight at nine')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '3' })
  await expect.poll(open.total).toBe('3 pizzas')

  const reopened = await closed.again()
  await expect
    .poll(reopened.alerts)
    .toMatch(/1 change of yours to “Board” could not be kept. It has been changed/)
  await expect.poll(wave.texts).toEqual(['Pizza', 'A question', 'A reply'])
  const [, question, reply] = await wave.messages()
  expect(reply).toMatchObject({ parent: question.id, author: ann.id })
  await expect.poll(board.state).toEqual({ overtaken: 'new', kept: 'mine' })
  await expect.poll(open.total).toBe('4 pizzas')

  await open.editor().press('End')
  await open.type(' again')
  await expect.poll(() => message.text()).toBe('Pizza again')
  await expect.poll(stranded.alerts).toMatch(/lacks this wave/)
  await stranded.page.reload()
  await expect.poll(stranded.alerts).toMatch(/lacks this wave/)
  expect(await stranded.messages()).toEqual(['All that is left'])
})
