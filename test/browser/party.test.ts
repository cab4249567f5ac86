import { expect, test } from 'vitest'
import { onLan, openTab, PHONE, profile } from '../support/browser.ts'
import { subPathProxy } from '../support/network.ts'
import { serverInProcess, serverProcess } from '../support/server.ts'
import { gadgetXml, PICTURE } from '../support/xml.ts'
import { zip } from '../support/zip.ts'

async function startVote(url, name) {
  const tab = await openTab(await profile(), url)
  await tab.giveName(name)
  await tab.press('Start a pizza vote')
  await tab.press('Invite')
  return { tab, link: await tab.page.getByLabel('Invite link').inputValue() }
}

async function guest(link, name) {
  const tab = await openTab(await profile(PHONE), link)
  await tab.giveName(name)
  await tab.page.waitForURL(/\/w\//)
  return tab
}

test('three people settle how many pizzas to order, over plain http, and a crash loses none of it', async () => {
  const server = await serverProcess()
  const { tab: ann, link } = await startVote(onLan(server.url), 'Ann')
  expect(await ann.page.evaluate(() => [isSecureContext, typeof navigator.clipboard])).toEqual([
    false,
    'undefined',
  ])
  expect(await ann.page.getByRole('img', { name: 'QR code of the link' }).isVisible()).toBe(true)
  await ann.press('Copy')
  await ann.page.getByText('Copied.').waitFor()
  await ann.press('Close')

  const [bob, cleo] = [await guest(link, 'Bob'), await guest(link, 'Cleo')]
  await expect.poll(cleo.votes).toEqual(['Ann: 0', 'Bob: 0', 'Cleo: 0'])
  await expect.poll(ann.text).toContain('3 people, 3 here now')

  await ann.vote('1 pizza')
  await expect.poll(bob.total).toBe('1 pizza')
  await bob.vote('4 pizzas')
  await cleo.vote('2 pizzas')
  for (const tab of [ann, bob, cleo]) await expect.poll(tab.total).toBe('7 pizzas')

  await cleo.press('Withdraw my vote', cleo.gadget())
  await expect.poll(ann.votes).toEqual(['Ann: 1', 'Bob: 4', 'Cleo: 0'])
  await expect.poll(cleo.status).toBe('Saved')
  await cleo.page.close()
  await expect.poll(ann.text).toContain('3 people, 2 here now')
  await bob.page.close()
  await ann.page.close()

  await server.kill('SIGKILL')
  await serverProcess({ data: server.data, port: server.port })
  expect(await (await guest(link, 'Dan')).total()).toBe('5 pizzas')
})

test.each([
  ['takes off', true],
  ['leaves on', false],
])('the whole flow works behind a proxy that %s its sub-path', async (_, strip) => {
  const proxy = await subPathProxy('/club/waves', { strip })
  const publicUrl = `${onLan(proxy.url)}/club/waves`
  proxy.upstream = (await serverInProcess({ publicUrl })).port

  const { tab: ann, link } = await startVote(`${publicUrl}/`, 'Ann')
  await ann.press('Close')
  expect(link).toMatch(`${publicUrl}/join/`)
  const bob = await guest(link, 'Bob')
  await bob.vote('3 pizzas')
  await expect.poll(ann.total).toBe('3 pizzas')

  await bob.page.reload()
  const avatar = bob.gadget().locator('img').first()
  await expect.poll(() => avatar.evaluate((image) => image.naturalWidth)).toBeGreaterThan(0)

  const old = zip({
    'g.xml': gadgetXml('<img src="http://dead.test/a.gif">', { about: 'title="Old"' }),
    'a.gif': PICTURE,
  })
  await ann.page.getByLabel('Upload a gadget').setInputFiles({ name: 'old.zip', mimeType: '', buffer: old })
  const picture = ann.page.getByTitle('Old').contentFrame().locator('img')
  await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBe(1)
  expect(proxy.strays).toEqual([])
})
