import { expect, test } from 'vitest'
import { KiB } from '../../protocol/limits.ts'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

test('an owner is warned of a full wave, cannot type into it, and makes room', async () => {
  const { wave, ann, bob, board } = await party({ limits: { document: 256 * KiB } })
  const message = await wave.post(ann, 'Bring snacks')
  const tab = await visit(wave, ann)
  const { page } = tab
  await bob.must('PATCH', board.path, { a: 'x'.repeat(216 * KiB) })
  await page.getByText('This wave is 84% full.').waitFor()

  const { size, limit } = await ann.must('GET', `${wave.path}/usage`)
  await bob.must('PATCH', board.path, { b: 'x'.repeat(limit - size - 200) })
  await page.getByText('This wave is full.').waitFor()
  await page.getByText('Bring snacks').hover()
  await page.getByRole('button', { name: 'Edit' }).click()
  const editor = page.getByRole('textbox', { name: 'Message' }).filter({ hasText: 'Bring' })
  await editor.press('Backspace')
  await editor.press('!')
  await page.getByText('There is no room in this wave for that.').waitFor()
  await expect.poll(message.text).toBe('Bring snack')

  await page.getByRole('button', { name: 'Make room' }).click()
  const largest = page.getByRole('dialog').getByRole('listitem').first()
  await largest.getByText('Board').waitFor()
  await largest.getByRole('button', { name: 'Remove' }).click()
  await page.getByRole('dialog', { name: 'Remove “Board”?' }).getByRole('button', { name: 'Remove' }).click()
  await page.getByText('This wave is full.').waitFor({ state: 'detached' })
  await page.getByText(/^\d KiB of 256 KiB used/).waitFor()
})
