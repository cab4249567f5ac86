import { expect, test } from 'vitest'
import { onLan, openTab, profile, visit } from '../support/browser.ts'
import { otherSite } from '../support/network.ts'
import { party } from '../support/people.ts'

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
