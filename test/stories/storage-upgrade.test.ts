import { expect, test } from 'vitest'
import { onLan, openTab, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

test('open tabs let the storage be upgraded, work on while a released tab blocks that, and lose nothing', async () => {
  const { server, wave, bob, pizza } = await party()
  const tab = await visit(wave, bob)
  await tab.total()
  // These pages run none of our code. One holds the database as the first release does, and one is a later release.
  await tab.context.route('**/blank', (route) => route.fulfill({ contentType: 'text/html', body: '' }))
  const blank = async () => (await openTab(tab.context, `${onLan(server.url)}/blank`)).page
  const released = await blank()
  await released.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open('wavehost', 1).onsuccess = ({ target }) => {
          window.held = target.result
          resolve()
        }
      }),
  )
  const later = await blank()
  await later.evaluate(() => {
    const request = indexedDB.open('wavehost', 2)
    request.onupgradeneeded = () => request.result.createObjectStore('notifications')
    window.upgraded = new Promise((resolve) => {
      request.onsuccess = () => resolve(request.result.version)
    })
  })

  const second = await tab.again()
  await second.vote('1 pizza')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '1' })
  expect(await second.alerts()).toMatch('waiting for your browser’s storage')
  await second.page.close()
  await expect.poll(tab.total).toBe('1 pizza')
  await expect.poll(tab.alerts).toMatch('waiting for your browser’s storage')
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
  await tab.vote('3 pizzas')
  await expect.poll(tab.total).toBe('3 pizzas')

  await released.close()
  expect(await later.evaluate(() => window.upgraded)).toBe(2)
  await expect.poll(tab.alerts).toBe('')
  const unsaved = () =>
    new Promise((resolve) => {
      indexedDB.open('wavehost').onsuccess = ({ target }) => {
        const request = target.result.transaction('unsaved').objectStore('unsaved').count()
        request.onsuccess = () => resolve(request.result)
      }
    })
  await expect.poll(() => later.evaluate(unsaved)).toBe(1)
  await tab.page.close()
  await tab.context.setOffline(false)
  await tab.again()
  await expect.poll(pizza.state).toEqual({ [bob.id]: '3' })
})
