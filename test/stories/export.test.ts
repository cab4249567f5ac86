import { expect, test } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { party, person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'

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
