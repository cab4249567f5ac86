import { expect, test } from 'vitest'
import { click, onLan, openTab, profile, visit } from '../support/browser.ts'
import { otherSite } from '../support/network.ts'
import { party, person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'
import { gadgetXml } from '../support/xml.ts'

async function playbackOf(wave, who) {
  const tab = await visit(wave, who)
  await tab.press('Playback')
  const told = () => tab.page.locator('.playback > p > bdi').textContent()
  async function seek(version, words) {
    await tab.page.getByRole('slider').fill(String(version))
    await expect.poll(told).toBe(words)
  }
  return { ...tab, told, seek }
}

test('the slider replays messages and gadgets together, and gadgets hear of it but cannot write', async () => {
  const { wave, ann, bob, pizza, board } = await party()
  const old = await wave.addFile(
    gadgetXml(`<p id="out"></p><script>wave.setStateCallback(function () {
      out.innerHTML = [wave.getMode(), wave.isPlayback(), wave.getState().get('n')].join()
      if (wave.isPlayback()) wave.getState().submitValue('n', 'written')
    })</script>`),
    'old.xml',
  )
  const message = await wave.post(bob, 'At eight')
  await pizza.patch(bob, { [bob.id]: '2' })
  await old.patch(ann, { n: '1' })
  await ann.must('PUT', message.path, { text: 'At nine' })
  await pizza.patch(ann, { [ann.id]: '3' })
  const tab = await playbackOf(wave, bob)
  await expect.poll(tab.told).toBe('Ann changed “Pizza vote”')
  await expect.poll(tab.total).toBe('5 pizzas')
  await expect.poll(() => tab.gadget(old).locator('#out').textContent()).toBe('4,true,1')

  await tab.seek(5, 'Bob changed “Pizza vote”')
  await expect.poll(async () => [await tab.total(), await tab.messages()]).toEqual(['2 pizzas', ['At eight']])
  await expect.poll(() => tab.gadget(old).locator('#out').textContent()).toBe('4,true,')
  const attempt = await tab.inFrame(board, () =>
    gadget.submitDelta({ a: '1' }).catch(({ message }) => [gadget.isPlayback, gadget.canWrite(), message]),
  )
  expect(attempt).toEqual([true, false, 'Nothing can be changed during playback.'])

  await tab.seek(1, 'Ann added “Pizza vote”')
  expect(await tab.page.getByRole('article').count()).toBe(1)
  await tab.press('Play')
  await expect.poll(tab.messages).toEqual(['At nine'])
  await tab.press('Back to now')
  await expect.poll(() => tab.gadget(old).locator('#out').textContent()).toBe('1,false,1')
  expect(await wave.version()).toBe(8)
})

test('a step back to a tall gadget shows its top, clear of the slider', async () => {
  const { wave, ann } = await party()
  const tall = await wave.addFile('<title>Tall</title><div style="height: 1200px"></div>', 'tall.html')
  const version = await wave.version()
  await wave.post(ann, 'Line\n\n'.repeat(50))
  await wave.post(ann, 'The end')
  const tab = await playbackOf(wave, ann)
  await tab.seek(version, 'Ann added “Tall”')
  await expect.poll(async () => (await tab.frameOf(tall).boundingBox()).height).toBeGreaterThan(1100)
  await tab.seek(version + 2, 'Ann wrote a message')
  const top = async () => (await tab.page.getByRole('article', { name: 'Tall' }).boundingBox()).y
  await expect.poll(top).toBeLessThan(0)

  await tab.seek(version, 'Ann added “Tall”')
  await expect.poll(top).toBeCloseTo(172, -1)
})

test('from playback an editor restores, and an owner erases what was only removed', async () => {
  const { wave, ann, bob, pizza } = await party()
  const message = await wave.post(bob, 'At eight')
  await pizza.patch(bob, { [bob.id]: '2' })
  const password = await wave.post(bob, 'hunter2')
  await bob.must('DELETE', password.path)
  await bob.must('PUT', message.path, { text: 'Never' })
  await pizza.patch(bob, { [bob.id]: '4' })
  const tab = await playbackOf(wave, ann)

  await tab.seek(5, 'Bob wrote a message')
  await tab.choose('Erase for good', tab.card('hunter2'))
  await tab.confirm('Erase for good')
  await expect.poll(tab.told).toBe('Bob wrote a message that has been erased')
  await expect.poll(tab.messages).toEqual(['At eight'])
  await tab.press('Restore', tab.card('At eight'))
  await tab.confirm('Restore')
  await tab.card('At eight').getByText('edited by Ann').waitFor()

  await tab.press('Playback')
  await tab.seek(4, 'Bob changed “Pizza vote”')
  await tab.press('Restore', tab.page.getByRole('article', { name: 'Pizza vote' }))
  await tab.confirm('Restore')
  await tab.page.getByText('Restored, but for 1 entry that only others may change.').waitFor()
  expect(await tab.total()).toBe('4 pizzas')
})

test('a wave is exported, imported on another server with its authors marked, and duplicated there', async () => {
  const { wave, ann, bob, pizza } = await party()
  await wave.post(bob, 'At eight')
  await pizza.patch(bob, { [bob.id]: '2' })
  const anns = await visit(wave, ann)
  const [download] = await Promise.all([anns.page.waitForEvent('download'), anns.choose('Export as a zip')])
  expect(download.suggestedFilename()).toBe('Party.zip')

  const server = await serverInProcess()
  const namesake = await person(server, 'Bob')
  const tab = await visit(await waveOf(server, namesake), namesake)
  await click(tab.page.getByRole('link', { name: 'Wavehost' }))
  await tab.page
    .getByLabel('Import')
    .setInputFiles({ name: 'cut.zip', mimeType: 'application/zip', buffer: Buffer.from('PK') })
  await expect.poll(tab.alerts).toMatch(/^The zip is damaged/)
  await tab.page.getByLabel('Import').setInputFiles(await download.path())
  await expect.poll(tab.votes).toEqual(['Bob: 0', 'Ann (imported): 0', 'Bob (imported): 2'])
  expect(await tab.card('At eight').locator('.byline').innerText()).toMatch(/^Bob Imported /)

  await tab.choose('Duplicate as a template')
  await tab.page.getByLabel('Title').fill('Next party')
  await tab.press('Duplicate')
  await expect.poll(() => tab.page.title()).toBe('Next party · Wavehost')
  await expect.poll(async () => [await tab.votes(), await tab.messages()]).toEqual([['Bob: 0'], ['At eight']])
})

test('a published gadget or wave is embedded in another site, live and read-only, and no other page can be', async () => {
  const { server, wave, ann, bob, pizza } = await party()
  await wave.post(bob, 'At eight')
  const anns = await visit(wave, ann)
  await anns.choose('Publish or embed')
  await anns.press('Publish')
  const link = await anns.page.getByLabel('Public link').inputValue()
  await anns.page.getByLabel('What to publish').selectOption({ label: 'Pizza vote' })
  await anns.press('Publish')
  const snippet = await anns.page.getByLabel('To embed it').inputValue()

  const others = ['', `w/${wave.id}`, `join/${(await wave.invite('viewer')).code}`, 'device'].map(
    (path) => `<iframe class="other" src="${onLan(server.url)}/${path}"></iframe>`,
  )
  const site = await otherSite({
    '/': (_, response) => response.setHeader('Content-Type', 'text/html').end(snippet + others.join('')),
  })
  const visitor = await openTab(await profile(), site.url)
  const embedded = visitor.gadget()
  const vote = embedded.locator('iframe').contentFrame()
  await pizza.patch(bob, { [bob.id]: '2' })
  await vote.getByText('To sum it up, we will need: 2 pizzas').waitFor()
  expect([
    await vote.getByRole('radio').first().isDisabled(),
    await embedded.getByText('At eight').count(),
  ]).toEqual([true, 0])
  expect(
    visitor.page
      .mainFrame()
      .childFrames()
      .slice(1)
      .map((frame) => frame.url()),
  ).toEqual(others.map(() => 'chrome-error://chromewebdata/'))

  const reader = await openTab(visitor.context, link)
  await expect.poll(reader.messages).toEqual(['At eight'])
  await anns.page.getByLabel('What to publish').selectOption('')
  await anns.press('Stop publishing')
  await expect.poll(reader.text).toBe('This link is mistyped, or what it showed is no longer published.')
})

test('playback that is opened offline starts when the server is back', async () => {
  const { wave, ann } = await party()
  const tab = await visit(wave, ann)
  await tab.total()
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
  await tab.press('Playback')
  await tab.page.getByRole('button', { name: 'Try again' }).waitFor()
  await tab.context.setOffline(false)
  await tab.page.getByRole('slider').waitFor()
  await expect.poll(() => tab.page.getByRole('button', { name: 'Try again' }).count()).toBe(0)
})
