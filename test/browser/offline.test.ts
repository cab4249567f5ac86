import { expect, test, vi } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { badLine } from '../support/network.ts'
import { goOffline, unsavedOnDevice } from '../support/offline.ts'
import { party } from '../support/people.ts'

test('a vote cast offline shows at once, survives closing the tab, and arrives on the next visit', async () => {
  const { wave, ann, bob, pizza } = await party()
  await pizza.patch(bob, { [bob.id]: '1' })
  const tab = await visit(wave, bob)
  await goOffline(tab)
  await tab.vote('3 pizzas')
  await expect.poll(tab.total).toBe('3 pizzas')
  expect([await tab.status(), await unsavedOnDevice(tab)]).toEqual(['Offline', 1])
  await tab.page.close()

  await pizza.patch(ann, { [ann.id]: '2' })
  expect(await pizza.state()).toEqual({ [ann.id]: '2', [bob.id]: '1' })
  await tab.context.setOffline(false)
  const next = await tab.again()
  await expect.poll(pizza.state).toEqual({ [ann.id]: '2', [bob.id]: '3' })
  await expect.poll(next.total).toBe('5 pizzas')
  await expect.poll(next.status).toBe('Saved')
  await expect.poll(() => unsavedOnDevice(next)).toBe(0)
})

test('the page says Saving until the change is on disk, through a lost frame and a full disk', async () => {
  const { server, wave, bob, pizza } = await party()
  const line = await badLine(server)
  const tab = await visit(wave, bob, { url: line.url })
  await tab.total()
  await expect.poll(tab.status).toBe('Saved')

  line.swallowing = true
  await tab.vote('2 pizzas')
  await expect.poll(tab.total).toBe('2 pizzas')
  expect(await tab.status()).toBe('Saving')

  const full = vi
    .spyOn(server.store.log, 'append')
    .mockRejectedValue(Object.assign(new Error(), { code: 'ENOSPC' }))
  line.swallowing = false
  line.cut()
  await expect.poll(tab.alerts).toMatch("The server's disk is full")
  expect([await tab.status(), await pizza.state()]).toEqual(['Saving', {}])

  full.mockRestore()
  await expect.poll(tab.status).toBe('Saved')
  expect([await tab.alerts(), await pizza.state()]).toEqual(['', { [bob.id]: '2' }])
})

test('without a socket, the copy on the device shows, but no gadget starts on a state that may be stale and empty', async () => {
  const { wave, ann, bob, pizza, board } = await party()
  await pizza.patch(ann, { [ann.id]: '2' })
  const tab = await visit(wave, bob)
  await tab.total()
  await unsavedOnDevice(tab)

  await tab.page.routeWebSocket(/sync/, (socket) => socket.close())
  await tab.page.reload()
  expect(await tab.total()).toBe('2 pizzas')
  await expect.poll(tab.status).toBe('Offline')
  expect(await tab.frameOf(board).count()).toBe(0)
  expect(await tab.text()).toContain('This gadget starts when the server can be reached.')
})

test('in an outage a gadget starts from the cache, and without that by itself afterwards', async () => {
  const { server, wave, ann, bob, pizza } = await party()
  await pizza.patch(ann, { [ann.id]: '2' })
  const tab = await visit(wave, bob)
  await tab.total()
  await click(tab.page.getByRole('link', { name: 'Wavehost' }))
  await server.stop()
  await tab.page.goBack()
  expect(await tab.total()).toBe('2 pizzas')

  await tab.page.goForward()
  await (await tab.context.newCDPSession(tab.page)).send('Network.clearBrowserCache')
  await tab.page.goBack()
  await expect.poll(tab.alerts).toBe('This gadget did not start.')
  await server.restart()
  await expect.poll(tab.status).toBe('Saved')
  await expect.poll(tab.alerts).toBe('')
  expect(await tab.total()).toBe('2 pizzas')
})
