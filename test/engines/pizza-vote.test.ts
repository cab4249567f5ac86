import { expect, test } from 'vitest'
import { onLan } from '../support/browser.ts'
import { serverInProcess } from '../support/server.ts'
import { openTab, useBrowser } from './support/browser.ts'

useBrowser()

async function arrive(url, name) {
  const tab = await openTab(url)
  await tab.click('//input[@autocomplete="nickname"]')
  await tab.type(`${name}\n`)
  return tab
}

const vote = (gadget, choice) => gadget.click(`//label[normalize-space()="${choice}"]`)
const totalIn = (gadget) => async () => (await gadget.texts('[role=status] strong'))[0]

test('two people settle how many pizzas to order, over plain http and through an outage', async () => {
  const server = await serverInProcess()
  const ann = await arrive(onLan(server.url), 'Ann')
  expect(await ann.run(() => isSecureContext)).toBe(false)
  await ann.press('Start a pizza vote')
  const anns = await ann.gadget()
  await ann.press('Invite')
  const link = await ann.waitFor(() => new URL(document.querySelector('dialog input[readonly]').value).href)
  await ann.press('Close')

  const bob = await arrive(link, 'Bob')
  const bobs = await bob.gadget()
  await expect.poll(() => anns.texts('li bdi')).toEqual(['Ann', 'Bob'])
  await vote(anns, '1 pizza')
  await expect.poll(totalIn(bobs)).toBe('1 pizza')
  await vote(bobs, '4 pizzas')
  await expect.poll(totalIn(anns)).toBe('5 pizzas')
  await ann.screenshot('pizza-vote')

  await server.stop()
  await expect.poll(async () => (await bob.texts('.save-status'))[0]).toMatch('Offline')
  await vote(bobs, '2 pizzas')
  await expect.poll(totalIn(bobs)).toBe('3 pizzas')
  await server.restart()
  await expect.poll(totalIn(anns)).toBe('3 pizzas')

  await bob.goto(await bob.run(() => location.href))
  await expect.poll(totalIn(await bob.gadget())).toBe('3 pizzas')
  expect([await ann.texts('[role=alert] p'), await bob.texts('[role=alert] p')]).toEqual([[], []])
})
