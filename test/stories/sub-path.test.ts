import { expect, test } from 'vitest'
import { onLan } from '../support/browser.ts'
import { subPathProxy } from '../support/network.ts'
import { joinByInvite, startVote } from '../support/pizza-vote.ts'
import { serverInProcess } from '../support/server.ts'
import { gadgetXml, PICTURE } from '../support/xml.ts'
import { zip } from '../support/zip.ts'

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
  const bob = await joinByInvite(link, 'Bob')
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
