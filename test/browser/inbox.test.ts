import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { markAllRead, openInbox } from '../support/inbox.ts'
import { party, waveOf } from '../support/people.ts'

test('the inbox is live, counts in the tab, and follows what is read on another device', async () => {
  const { server, wave, ann, bob } = await party()
  await markAllRead(bob, wave)
  await waveOf(server, bob, 'Later')
  const home = await openInbox(wave, bob)
  await expect.poll(home.titles).toEqual(['Later', 'Party'])

  await wave.post(ann, `[Bob](mention:${bob.id}) <b>come</b>`)
  await expect
    .poll(() => home.rows().first().innerText())
    .toMatch(/^Party\n.*\nAnn: @Bob <b>come<\/b>\n2 people\n1 mention\n1 unread$/)
  expect(await home.page.title()).toBe('(1) Wavehost')

  await visit(wave, bob)
  await expect.poll(() => home.page.title()).toBe('Wavehost')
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
