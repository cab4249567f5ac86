import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { PHONE, visit } from '../support/browser.ts'
import { otherSite } from '../support/network.ts'
import { party } from '../support/people.ts'

const withManifest = (manifest, rest = '') =>
  `<!doctype html><script type="application/gadget+json">${JSON.stringify(manifest)}</script>${rest}`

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

test('the card states the terms of a round, and an answer given offline is sealed until it is closed', async () => {
  const { wave, ann, bob, board } = await party()
  const [hers, his] = [await visit(wave, ann), await visit(wave, bob)]
  const received = []
  hers.page.on('websocket', (socket) =>
    socket.on('framereceived', ({ payload }) => received.push(String(payload))),
  )
  await hers.page.reload()
  const roundFor = (tab) => tab.inFrame(board, () => gadget.rounds[0])
  await his.inFrame(board, () => {})
  expect(await hers.inFrame(board, () => gadget.openRound('names').then(() => gadget.rounds.length))).toBe(1)
  await expect
    .poll(() => his.page.getByRole('note').textContent())
    .toContain('everyone sees who answered what')

  await expect.poll(his.status).toBe('Saved')
  await his.context.setOffline(true)
  await his.inFrame(board, () => void gadget.answerRound(['anchovies']))
  await expect.poll(async () => (await roundFor(his)).mine).toEqual(['anchovies'])
  await his.context.setOffline(false)
  await expect
    .poll(() => roundFor(hers))
    .toEqual({ number: 1, reveal: 'names', isOpen: true, answered: [bob.id] })
  expect(await hers.inFrame(board, () => gadget.state.size)).toBe(0)
  expect([received.join().includes(':by:'), received.join().includes('anchovies')]).toEqual([true, false])

  const revealed = await hers.inFrame(board, () =>
    gadget.closeRound().then(() => [...gadget.rounds[0].answers]),
  )
  expect(revealed).toEqual([[bob.id, ['anchovies']]])
  await expect.poll(() => his.page.getByRole('note').count()).toBe(0)
})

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
