import { expect, test } from 'vitest'
import { party } from '../support/people.ts'
import { openPlayback } from '../support/playback.ts'

test('from playback an editor restores, and an owner erases what was only removed', async () => {
  const { wave, ann, bob, pizza } = await party()
  const message = await wave.post(bob, 'At eight')
  await pizza.patch(bob, { [bob.id]: '2' })
  const password = await wave.post(bob, 'hunter2')
  await bob.must('DELETE', password.path)
  await bob.must('PUT', message.path, { text: 'Never' })
  await pizza.patch(bob, { [bob.id]: '4' })
  const tab = await openPlayback(wave, ann)

  await tab.seek(5, 'Bob wrote a message')
  await tab.choose('Erase for good', tab.card('hunter2'))
  await tab.confirm('Erase for good')
  await expect.poll(tab.caption).toBe('Bob wrote a message that has been erased')
  await expect.poll(tab.messages).toEqual(['At eight'])
  await tab.press('Restore', tab.card('At eight'))
  await tab.confirm('Restore')
  await tab.card('At eight').getByText('edited by Ann').waitFor()

  await tab.press('Playback')
  await tab.seek(4, 'Bob changed “Pizza vote”')
  await tab.press('Restore', tab.page.getByRole('article', { name: 'Pizza vote' }))
  await tab.confirm('Restore')
  await tab.page.getByText('Restored, but for 1 entry that only others may change.').waitFor()
  expect(await tab.total()).toBe('4 pizzas')
})

test('an open playback stops showing a message or a gadget that someone erases', async () => {
  const { wave, ann, bob, pizza } = await party()
  const password = await wave.post(bob, 'hunter2')
  await bob.must('DELETE', password.path)
  const tab = await openPlayback(wave, bob)
  await tab.seek(3, 'Bob wrote a message')
  await expect.poll(tab.messages).toEqual(['hunter2'])
  const gadget = tab.page.getByRole('article', { name: 'Pizza vote' })
  await gadget.waitFor()

  await ann.must('POST', `${password.path}/erase`)
  await ann.must('POST', `${pizza.postPath}/erase`)
  await expect.poll(tab.messages).toEqual([])
  expect(await tab.caption()).toBe('Bob wrote a message that has been erased')
  await gadget.waitFor({ state: 'detached' })
})
