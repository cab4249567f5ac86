import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { PHONE, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { nextRelease } from '../support/releases.ts'

test('a page that a release has outdated says so, and a reload keeps its unsent vote and its draft', async () => {
  const { server, wave, ann, bob, pizza } = await party()
  await pizza.patch(ann, { [ann.id]: '1' })
  const tab = await visit(wave, bob, PHONE)
  await tab.total()
  const line = { isDown: true }
  await tab.page.routeWebSocket(/sync/, (socket) => (line.isDown ? socket.close() : socket.connectToServer()))
  await tab.page.reload()
  await tab.vote('2 pizzas')
  await server.restart({ assets: nextRelease() })

  // The editor of the old release is gone, which is how the page finds out.
  await tab.press('Write a message')
  await tab.page.getByLabel('Message, as plain text').fill('No anchovies')
  await expect.poll(tab.alerts).toContain('Wavehost has been updated.')
  expect([await faults(tab.page), await pizza.state()]).toEqual([[], { [ann.id]: '1' }])

  await Promise.all([tab.page.waitForEvent('load'), tab.press('Reload')])
  line.isDown = false
  await expect.poll(pizza.state).toEqual({ [ann.id]: '1', [bob.id]: '2' })
  expect(await tab.editor().textContent()).toBe('No anchovies')
  expect(await tab.alerts()).toBe('')

  // A node that has not been upgraded yet gets no more than the same notice.
  await server.restart()
  await tab.page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')))
  await expect.poll(tab.alerts).toContain('Wavehost has been updated.')
  expect(await tab.page.locator('script[src$="-next.js"]').count()).toBe(1)
})
