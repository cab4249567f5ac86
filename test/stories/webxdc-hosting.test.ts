import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { click, onLan, openTab, profile, visit } from '../support/browser.ts'
import { folderOf } from '../support/projects.ts'
import { wavehost } from '../support/server.ts'
import { appParty, inApp, LISTENER, seenIn, sendFrom, untilStored } from '../support/webxdc.ts'
import { zip } from '../support/zip.ts'

test('what an app saves as it is hidden is kept, when its wave is left and before the tab goes', async () => {
  const saver = `<script>addEventListener('visibilitychange', () => {
    if (document.hidden && window.unsaved) webxdc.sendUpdate({ payload: localStorage.last = unsaved })
    window.unsaved = undefined
  })</script>`
  const { wave, bob } = await appParty({ 'index.html': LISTENER + saver })
  const tab = await visit(wave, bob)
  const kept = () => inApp(tab, () => [localStorage.last, ...seen.map(({ payload }) => payload)])
  await inApp(tab, 'unsaved = "left"')
  await click(tab.page.getByRole('link', { name: 'Wavehost' }))
  await untilStored(tab, 'left')
  await click(tab.page.getByRole('link', { name: /Party/ }))
  await expect.poll(kept).toEqual(['left', 'left'])
  await inApp(tab, 'unsaved = "closing"; dispatchEvent(new Event("beforeunload"))')
  await expect.poll(kept).toEqual(['closing', 'left', 'closing'])
})

test('the realtime channel carries a burst and the largest packet to the others, and stores nothing', async () => {
  const { wave, ann, bob } = await appParty()
  const tabs = [await visit(wave, ann), await visit(wave, bob)]
  for (const tab of tabs) {
    await expect.poll(tab.status).toBe('Saved')
    await inApp(tab, () => {
      window.heard = []
      window.channel = webxdc.joinRealtimeChannel()
      channel.setListener((data) => heard.push(`${data.length} ${data.at(-1)}`))
    })
  }
  const version = await wave.version()
  const errors = await inApp(tabs[0], () => {
    for (let index = 0; index < 250; index++) channel.send(Uint8Array.of(index))
    channel.send(new Uint8Array(128_000).fill(255))
    const attempts = [
      () => channel.send(new Uint8Array(128_001)),
      () => channel.send('text'),
      webxdc.joinRealtimeChannel,
    ]
    return [...attempts, channel.leave, () => channel.send(Uint8Array.of(1)), webxdc.joinRealtimeChannel].map(
      (attempt) => {
        try {
          return void attempt()
        } catch (error) {
          return error.name
        }
      },
    )
  })
  expect(errors).toEqual(['RangeError', 'TypeError', 'Error', undefined, 'Error', undefined])
  const burst = Array.from({ length: 250 }, (_, index) => `1 ${index}`)
  await expect.poll(() => inApp(tabs[1], () => heard)).toEqual([...burst, '128000 255'])
  expect([await inApp(tabs[0], () => heard), await wave.version()]).toEqual([[], version])
})

test('a dropped app shows its news as text on the card and in the inbox, and a line opens its page', async () => {
  const { server, wave, ann, bob, app } = await appParty()
  await ann.must('DELETE', app.postPath)
  const annsTab = await visit(wave, ann)
  const bytes = [...zip({ 'index.html': LISTENER, 'game.html': LISTENER, 'manifest.toml': 'name = "Chess"' })]
  await annsTab.page.getByText('There is nothing in this wave yet.').waitFor()
  await annsTab.page.evaluate((bytes) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File([Uint8Array.from(bytes)], 'chess.xdc'))
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }))
  }, bytes)
  await inApp(annsTab, () => {
    webxdc.sendUpdate({ payload: 1, info: 'Elsewhere', href: 'https://example.org/', summary: 'Old' })
    const notify = { '*': 'Your turn' }
    webxdc.sendUpdate({
      payload: 2,
      info: '<b>e4</b>',
      href: 'game.html#2',
      document: 'Final',
      summary: '1:0',
      notify,
    })
  })
  const linesOf = ({ page }) =>
    page.getByRole('list', { name: 'News from the app' }).getByRole('listitem').allTextContents()
  await expect
    .poll(async () => (await linesOf(annsTab)).map((line) => line.trim()))
    .toEqual(['Elsewhere Ann', '<b>e4</b> AnnOpen'])
  await expect.poll(annsTab.status).toBe('Saved')

  const tab = await visit({ server, id: 'none' }, bob)
  await tab.page.goto(onLan(server.url))
  await expect.poll(tab.text).toMatch(/Chess · Final · 1:0: Your turn.*1 mention/s)
  await click(tab.page.getByRole('link', { name: /Party/ }))
  await tab.page.getByRole('heading', { name: 'Chess · Final · 1:0' }).waitFor()
  expect((await linesOf(tab))[1]).toBe('For you <b>e4</b> Your turnAnnOpen')
  expect(await faults(tab.page)).toEqual([])
  await tab.press('Open')
  await expect.poll(() => inApp(tab, () => location.href)).toMatch(/\/game\.html#2$/)
  expect(await seenIn(tab)).toEqual(['1 1', '2 2'])
})

test('playback starts the app again for each step back, and leaves its storage alone', async () => {
  const { wave, ann, send } = await appParty()
  for (const payload of ['a', 'b', 'c']) await send(ann, { payload, summary: `Up to ${payload}` })
  const tab = await visit(wave, ann)
  await inApp(tab, () => localStorage.setItem('since', 2))
  await untilStored(tab, '2')
  await tab.press('Playback')
  await expect.poll(() => seenIn(tab)).toEqual(['1 a', '2 b', '3 c'])
  await inApp(tab, () => localStorage.setItem('since', 3))
  await tab.page.getByRole('slider').fill('2')
  await expect.poll(() => seenIn(tab)).toEqual(['1 a'])
  await tab.page.getByRole('heading', { name: 'app · Up to a' }).waitFor()
  await tab.page.getByRole('slider').fill('3')
  await expect.poll(() => seenIn(tab)).toEqual(['1 a', '2 b'])
  await tab.press('Back to now')
  await expect.poll(() => seenIn(tab)).toEqual(['3 c'])
})

test('an app runs on a published page, also where the server is under a path', async () => {
  const files = {
    'index.html': `<script type="module" src="/main.js"></script>${LISTENER}`,
    'main.js': 'window.ran = true',
  }
  const { server, wave, ann, send } = await appParty(files, { publicUrl: 'http://party.test/waves/' })
  await send(ann, { payload: 'a' })
  const { code } = await ann.must('POST', `${wave.path}/publications`, {})
  const tab = await openTab(await profile(), `${onLan(server.url)}/waves/p/${code}`)
  expect([await seenIn(tab), await inApp(tab, () => [ran, webxdc.selfName])]).toEqual([
    ['1 a'],
    [true, 'Visitor'],
  ])
})

test('the simulator runs a webxdc folder for two people', async () => {
  const page = `${LISTENER}<output></output><script>
    webxdc.setUpdateListener(({ payload }) => document.querySelector('output').append(payload))
    webxdc.sendUpdate({ payload: webxdc.selfName })</script>`
  const folder = folderOf({ 'index.html': page, 'webxdc.js': 'throw new Error("The stray file ran.")' })
  const { url } = await wavehost(['dev', folder, '--port', '0']).listening()
  const tab = await openTab(await profile({ viewport: { width: 1400, height: 1000 } }), url)
  for (const pane of [0, 1]) {
    const output = tab.page.locator('iframe').nth(pane).contentFrame().locator('output')
    await expect.poll(() => output.textContent()).toMatch(/^(AnnBob|BobAnn)$/)
  }
  expect(await tab.alerts()).toBe('')
})

test('two tabs that send at once agree on every serial', async () => {
  const { wave, bob } = await appParty()
  const first = await visit(wave, bob)
  const second = await first.again()
  await Promise.all([seenIn(first), seenIn(second)])
  await Promise.all([sendFrom(first, 1, 2, 3), sendFrom(second, 4, 5, 6)])
  const sorted = async (tab) => (await seenIn(tab)).sort()
  for (const tab of [first, second]) await expect.poll(() => seenIn(tab)).toHaveLength(6)
  expect(await sorted(first)).toEqual(await sorted(second))
  expect((await sorted(first)).map((line) => line[0]).join('')).toBe('123456')
})

test('an update that is too large or has no payload throws and loses nothing else, and a viewer sends nothing', async () => {
  const { wave, bob, app } = await appParty()
  const tab = await visit(wave, bob)
  const outcomes = await inApp(tab, () => {
    const most = 'é'.repeat((webxdc.sendUpdateMaxSize - '{"payload":""}'.length) / 2)
    return [{ payload: 'before' }, { payload: `${most}!` }, {}, { payload: most }, { payload: null }].map(
      (update) => {
        try {
          return webxdc.sendUpdate(update) && 'sent'
        } catch (error) {
          return error.message
        }
      },
    )
  })
  const tooLarge = 'The update has 128001 bytes, and sendUpdateMaxSize is 128000.'
  expect(outcomes).toEqual(['sent', tooLarge, expect.stringContaining('needs a payload'), 'sent', 'sent'])
  await expect.poll(async () => Object.keys(await app.state())).toHaveLength(3)

  await wave.setRole(bob, 'viewer')
  await expect.poll(() => inApp(tab, async () => (await window.wavehost.connect()).canWrite())).toBe(false)
  await sendFrom(tab, 'as a viewer')
  await wave.setRole(bob, 'contributor')
  await expect.poll(() => inApp(tab, async () => (await window.wavehost.connect()).canWrite())).toBe(true)
  await sendFrom(tab, 'after')
  await expect.poll(async () => (await seenIn(tab)).slice(2)).toEqual(['3 null', '4 after'])
  expect(await tab.alerts()).toBe('')
})
