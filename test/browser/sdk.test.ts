import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

test('a page with no build shares typing, knows its authors now and in playback, and hears broadcasts', async () => {
  const { wave, ann, bob } = await party()
  const notes = await wave.addFile(`<textarea aria-label="Notes"></textarea><script type="module">
    const gadget = await wavehost.connect()
    wavehost.sharedText(gadget, 'notes').bind(document.querySelector('textarea'))
    window.heard = []
    gadget.onBroadcast((data, sender) => heard.push([sender.name, data]))</script>`)
  await notes.patch(bob, { cook: 'me' })
  const [hers, his] = [await visit(wave, ann, { locale: 'de-CH' }), await visit(wave, bob)]
  const authorFor = (tab) => tab.inFrame(notes, () => gadget.authorOf('cook'))
  expect([await authorFor(hers), await authorFor(his)]).toEqual([bob.id, bob.id])
  expect(await hers.inFrame(notes, () => gadget.locale)).toBe('de-CH')

  const fields = [hers, his].map((tab) => tab.gadget(notes).getByLabel('Notes'))
  await fields[0].fill('-')
  await expect.poll(() => fields[1].inputValue()).toBe('-')
  await fields[0].press('Home')
  await fields[1].press('End')
  await Promise.all([
    fields[0].pressSequentially('dough and sauce'),
    fields[1].pressSequentially('a hot oven'),
  ])
  for (const field of fields) await expect.poll(() => field.inputValue()).toBe('dough and sauce-a hot oven')

  await expect.poll(his.status).toBe('Saved')
  await hers.inFrame(notes, () => gadget.submitDelta({ cook: 'no, me' }))
  await expect.poll(() => authorFor(his)).toBe(ann.id)
  await his.inFrame(notes, () => {
    for (let x = 1; x <= 500; x++) gadget.broadcast({ x })
  })
  await expect.poll(() => hers.inFrame(notes, () => heard.at(-1))).toEqual(['Bob', { x: 500 }])
  expect(await his.inFrame(notes, () => heard)).toEqual([])

  await hers.press('Playback')
  await hers.page.getByRole('button', { name: 'Step back' }).press('Enter')
  await expect.poll(() => authorFor(hers)).toBe(bob.id)
})
