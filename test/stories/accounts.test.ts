import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { openTab, PHONE, profile, visit } from '../support/browser.ts'
import { identityProvider } from '../support/identity-provider.ts'
import { person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'

test('a guest is told why not, signs in, is told apart from a namesake, and as an admin blocks them', async () => {
  const provider = await identityProvider()
  const server = await serverInProcess({ flags: [...provider.flags, '--who-may-upload', 'example.org'] })
  provider.register(server.url)
  const namesake = await person(server, 'Ann Archer Signed in')
  const wave = await waveOf(server, namesake)
  await wave.post(namesake, 'Trust me')

  const ann = await openTab(await profile(PHONE), (await wave.invite('editor')).url)
  await ann.giveName('Ann')
  await expect.poll(ann.text).toContain('with a verified email at example.org can upload gadgets')
  await ann.press('Sign in with Example')
  await ann.page.getByText('Upload a gadget').waitFor()
  expect(ann.page.url()).toBe(`${server.url}/w/${wave.id}`)
  expect(await ann.card('Trust me').locator('.byline .tag.plain').textContent()).toBe('Guest')
  await ann.press(/^2 people/)
  expect(await ann.page.locator('dialog li .tag').allTextContents()).toEqual(['Guest', 'Signed in', 'You'])
  expect(await faults(ann.page)).toEqual([])

  const [annId] = await server.store.identities.withEmail('ann@example.org')
  await server.store.accountStatuses.set(annId, { is_admin: 1 })
  const other = await visit(wave, namesake)
  await wave.add('pizza-vote')
  await other.total()
  await ann.page.goto(`${server.url}/admin`)
  await ann.press('Packages')
  await ann.press('Block', ann.page.getByRole('listitem').filter({ hasText: 'Pizza' }))
  await ann.confirm('Block')
  await expect.poll(other.text).toContain('An admin has blocked this gadget.')
  await ann.press('People')
  await ann.press('Block', ann.page.getByRole('listitem').filter({ hasText: namesake.id }))
  await ann.confirm('Block')
  await expect.poll(other.text).toContain('You have been blocked')
  await ann.page.getByText('Blocked', { exact: true }).waitFor()
  expect(await faults(ann.page)).toEqual([])
  await ann.press('Audit log')
  await expect.poll(ann.text).toContain('Ann Archer blocked Ann Archer Signed in')
})
