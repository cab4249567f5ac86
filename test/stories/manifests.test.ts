import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { PHONE, visit } from '../support/browser.ts'
import { otherSite } from '../support/network.ts'
import { party } from '../support/people.ts'

const withManifest = (manifest, rest = '') =>
  `<!doctype html><script type="application/gadget+json">${JSON.stringify(manifest)}</script>${rest}`

test('a named origin is shown to whoever adds the gadget, and only then opened, to that instance alone', async () => {
  const [{ wave, ann, board }, named, other] = await Promise.all([
    party(),
    otherSite({ '/open': 'sunny' }),
    otherSite(),
  ])
  const page = withManifest({ title: 'Weather', network: [named.url] })
  const closed = await wave.addFile(page)
  const tab = await visit(wave, ann, PHONE)
  const reach = (instance, url) =>
    tab.inFrame(
      instance,
      (url) =>
        fetch(url).then(
          (answer) => answer.text(),
          () => 'blocked',
        ),
      url,
    )
  await tab.frameOf(closed).scrollIntoViewIfNeeded()
  expect(await reach(closed, `${named.url}/closed`)).toBe('blocked')

  await tab.press('Add a gadget')
  await tab.page.getByLabel('Search the gallery').fill('WÉATH')
  expect(await faults(tab.page)).toEqual([])
  await tab.confirm(/^Weather/)
  expect(await tab.page.getByRole('dialog').textContent()).toContain(named.url)
  expect(await faults(tab.page)).toEqual([])
  await tab.confirm('Allow')
  const frame = tab.page.locator('iframe[src*="instance="]')
  const open = { id: await frame.getAttribute('data-gadget-instance') }
  expect([await reach(open, `${named.url}/open`), await reach(open, other.url)]).toEqual(['sunny', 'blocked'])

  // A closed gadget that sends itself to the open one's address finds the network closed there.
  await tab.frameOf(board).scrollIntoViewIfNeeded()
  await tab.inFrame(
    board,
    (url) => void setTimeout(() => location.assign(url)),
    await frame.getAttribute('src'),
  )
  await expect.poll(() => tab.inFrame(board, () => location.search).catch(() => '')).toContain('instance=')
  expect(await reach(board, `${named.url}/smuggled`)).toBe('blocked')
  expect([named.requests, other.requests]).toEqual([['/open'], []])
})

test('an instance moves to a newer package and back with its state, once its new rules have been shown', async () => {
  const { wave, ann, bob } = await party()
  const show = (label) => `<p></p><script type="module">(await wavehost.connect()).onState((state) => {
    document.querySelector('p').textContent = '${label} ' + state.get('menu') })</script>`
  const menu = await wave.addFile(withManifest({ title: 'Menu' }, show('old')))
  await menu.patch(bob, { menu: 'pizza' })
  await ann.upload(
    'new.html',
    withManifest({ title: 'Menu 2', writeRules: [{ keys: 'menu', writers: 'editors' }] }, show('new')),
  )
  const tab = await visit(wave, ann)
  const card = tab.page.getByRole('article').filter({ has: tab.frameOf(menu) })
  const shown = () => tab.gadget(menu).locator('p').textContent()

  await tab.choose('Use another version', card)
  await tab.confirm(/^Menu 2/)
  await expect.poll(() => tab.page.getByRole('dialog').textContent()).toContain('menu → editors')
  expect(await shown()).toBe('old pizza')
  await tab.confirm('Move')
  await expect.poll(shown).toBe('new pizza')

  await tab.choose('Go back to the last version', card)
  await tab.confirm('Move')
  await expect.poll(shown).toBe('old pizza')
  await tab.press('Playback')
  await tab.page.getByRole('button', { name: 'Step back' }).press('Enter')
  await expect.poll(shown).toBe('new pizza')
})
