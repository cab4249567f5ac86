import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

test('an inbox that answers late does not replace a newer one', async () => {
  const { wave, ann, bob } = await party()
  const tab = await visit(wave, bob)
  const { page } = tab
  // The first list of waves reaches the page only when the test releases it.
  await page.addInitScript(() => {
    const realFetch = fetch
    window.fetch = async (url, options) => {
      const isHeld = url.endsWith('/api/waves') && !window.isHolding
      window.isHolding ||= isHeld
      const response = await realFetch(url, options)
      if (!isHeld) return response
      const text = await response.text()
      await new Promise((release) => Object.assign(window, { release }))
      return { status: response.status, text: async () => text }
    }
  })
  await page.goto(new URL('/', page.url()).href)
  await expect.poll(() => page.evaluate(() => 'release' in window)).toBe(true)

  await ann.must('PATCH', wave.path, { title: 'Picnic' })
  const title = () => page.getByRole('list', { name: 'Waves' }).locator('strong').textContent()
  await expect.poll(title).toBe('Picnic')
  await page.evaluate(() => new Promise((drawn) => window.release(requestAnimationFrame(drawn))))
  expect(await title()).toBe('Picnic')
})
