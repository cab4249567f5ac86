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
