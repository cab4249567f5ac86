import { expect, test } from 'vitest'
import { click } from '../support/browser.ts'
import { openInbox } from '../support/inbox.ts'
import { party } from '../support/people.ts'

test('search leads from a highlighted excerpt to its message, and Back to the results', async () => {
  const { wave, ann, bob } = await party()
  await wave.post(ann, 'Crème <i>brûlée</i> for dessert')
  for (let i = 0; i < 60; i++) await wave.post(bob, `Filler ${i}`)
  const home = await openInbox(wave, bob)
  await home.page.getByRole('searchbox').fill('BRULEE "')
  await expect
    .poll(() => home.page.locator('.excerpt').innerHTML())
    .toContain('Crème &lt;i&gt;<mark>brûlée</mark>&lt;/i&gt; for dessert')
  await home.page.getByRole('searchbox').fill('filler')
  await home.press('Show more')
  await expect.poll(() => home.rows().count()).toBe(40)
  await click(home.rows().nth(9))
  await expect.poll(home.focusedPost).toMatch(/Filler 50$/)
  await home.page.goBack()
  await expect.poll(() => home.rows().count()).toBe(20)
})
