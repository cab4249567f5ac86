import { expect, test } from 'vitest'
import { click } from '../support/browser.ts'
import { markAllRead, openInbox } from '../support/inbox.ts'
import { party, waveOf } from '../support/people.ts'

test('search leads from a highlighted excerpt to its message, and Back to the results', async () => {
  const { wave, ann, bob } = await party()
  await wave.post(ann, 'Crème <i>brûlée</i> for dessert')
  for (let i = 0; i < 60; i++) await wave.post(bob, `Filler ${i}`)
  const home = await openInbox(wave, bob)
  await home.page.getByRole('searchbox').fill('BRULEE "')
  await expect
    .poll(() => home.page.locator('.excerpt').innerHTML())
    .toContain('Crème &lt;i&gt;<mark>brûlée</mark>&lt;/i&gt; for dessert')
  await home.page.getByRole('searchbox').fill('filler')
  await home.press('Show more')
  await expect.poll(() => home.rows().count()).toBe(40)
  await click(home.rows().nth(9))
  await expect.poll(home.focusedPost).toMatch(/Filler 50$/)
  await home.page.goBack()
  await expect.poll(() => home.rows().count()).toBe(20)
})

test('waves are pinned, muted, archived and left from the inbox', async () => {
  const { server, wave, ann, bob } = await party()
  await markAllRead(bob, wave)
  await waveOf(server, bob, 'Later')
  const home = await openInbox(wave, bob)
  await home.choose('Pin', home.row('Party'))
  await expect.poll(home.titles).toEqual(['Party', 'Later'])
  await home.choose('Mute', home.row('Party'))
  await wave.post(ann, 'Noise')
  await expect.poll(() => home.row('Party').innerText()).toMatch(/Muted\n1 unread/)
  expect(await home.page.title()).toBe('Wavehost')

  await home.choose('Archive', home.row('Party'))
  await expect.poll(home.titles).toEqual(['Later'])
  await home.press('Archive (1)')
  await home.choose('Leave', home.row('Party'))
  await home.confirm('Leave')
  await expect.poll(home.text).toContain('Nothing is archived.')
  expect((await bob.try('GET', wave.path)).status).toBe(404)
})
