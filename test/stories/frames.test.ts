import { expect, test } from 'vitest'
import { addSessionCookie, openTab, profile, visit } from '../support/browser.ts'
import { watchSideChannels } from '../support/escapes.ts'
import { otherSite } from '../support/network.ts'
import { party } from '../support/people.ts'
import { zip } from '../support/zip.ts'

const heightOf = async (tab, instance) => (await tab.frameOf(instance).boundingBox()).height

test('a frame grows and shrinks with its content, in both modes, and does not chase its own height', async () => {
  const { wave, ann } = await party()
  const box = '<body style="margin:0"><div id="box" style="height:50px"></div>'
  const instances = [await wave.addFile(`<!doctype html>${box}`), await wave.addFile(box)]
  const tab = await visit(wave, ann, { viewport: { width: 800, height: 2000 } })
  for (const instance of instances) {
    for (const pixels of [700, 90, 400]) {
      await tab.inFrame(
        instance,
        (pixels) => document.getElementById('box').style.setProperty('height', `${pixels}px`),
        pixels,
      )
      await expect.poll(() => heightOf(tab, instance)).toBe(pixels)
    }
  }

  await tab.inFrame(instances[0], async () => {
    document.getElementById('box').style.height = 'calc(100vh + 10px)'
    for (let frames = 0; frames < 60; frames++) await new Promise(requestAnimationFrame)
  })
  expect(await heightOf(tab, instances[0])).toBe(410)
})

test('a page that is all fixed to its frame gets room for its content', async () => {
  const { wave, ann } = await party()
  const fixed = await wave.addFile(
    '<!doctype html><div style="position:fixed;inset:0"><div style="height:300px"></div></div>',
  )
  const tab = await visit(wave, ann)
  await expect.poll(() => heightOf(tab, fixed)).toBe(300)
})

test('a frame that reloads picks up where it was', async () => {
  const { wave, bob, pizza } = await party()
  const tab = await visit(wave, bob)
  await tab.vote('2 pizzas')
  await expect.poll(tab.total).toBe('2 pizzas')
  const reloaded = tab.page.waitForEvent('framenavigated', (frame) => frame.url().includes('/gadgets/'))
  await tab.inFrame(pizza, () => void setTimeout(() => location.reload()))
  await reloaded
  await expect.poll(tab.total).toBe('2 pizzas')
  await tab.vote('3 pizzas')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '3' })
  expect(await tab.alerts()).toBe('')
})

test('a gadget that throws or never starts says so, can be restarted, and disturbs no other', async () => {
  const { wave, ann, bob, pizza } = await party()
  const faulty = await wave.addFile(`<title>Faulty</title><script type="module">
    const { state } = await wavehost.connect()
    document.body.append(state.get('mended').trim())
  </script>`)
  const lost = await wave.addFile('<title>Lost</title>Found')
  const tab = await visit(wave, bob)
  const { frame } = (await ann.must('GET', wave.path)).instances.find(({ id }) => id === lost.id)
  await tab.page.route(`**/${frame}?*`, (route) => route.abort())
  await tab.page.reload()

  await expect
    .poll(tab.alerts)
    .toMatch(/hit an error: TypeError: .*\(index.html, line 3\)\nThis gadget did not start\./)
  await tab.vote('1 pizza')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '1' })

  await tab.page.unrouteAll()
  await faulty.patch(ann, { mended: 'Mended' })
  await expect.poll(() => tab.inFrame(faulty, () => gadget.state.size)).toBe(1)
  for (const name of ['Faulty', 'Lost']) await tab.press('Restart', tab.page.getByRole('article', { name }))
  await tab.gadget(faulty).getByText('Mended').waitFor()
  await tab.gadget(lost).getByText('Found').waitFor()
  expect(await tab.alerts()).toBe('')
})

test('a link out of a gadget is offered on the card, and an error in a script file has its line', async () => {
  const { wave, bob } = await party()
  const files = {
    'index.html': '<a href="https://example.test/menu">Menu</a><script src="a.js"></script>',
    'a.js': '\nwavehost.connect().then((gadget) => setTimeout(() => gadget.onState(() => gadget.missing())))',
  }
  const linking = await wave.addFile(zip(files), 'g.zip')
  const tab = await visit(wave, bob)
  await expect.poll(tab.alerts).toMatch('gadget.missing is not a function (a.js, line 2)')
  await tab.gadget(linking).getByRole('link').press('Enter')
  const offer = tab.page.getByRole('link', { name: 'https://example.test/menu' })
  expect(await offer.getAttribute('rel')).toBe('noopener noreferrer')
  expect(await tab.gadget(linking).getByRole('link').count()).toBe(1)
})

test('a gadget keeps running while it is replied to and moved, and while messages come and go around it', async () => {
  const { wave, ann, bob, pizza, board } = await party()
  const message = await wave.post(bob, 'Hello')
  const tab = await visit(wave, ann)
  for (const instance of [pizza, board])
    await tab.inFrame(instance, () => Object.assign(window, { isSameRun: true }).name)
  const order = () =>
    tab.page.getByRole('article').evaluateAll((cards) => cards.map((card) => card.ariaLabel))
  const card = tab.page.getByRole('article', { name: 'Pizza vote' })

  await tab.open('Reply', card)
  await tab.page.keyboard.type('No olives')
  await tab.press('Post')
  await expect.poll(async () => (await wave.messages())[0].parent).toBe(pizza.id)
  await tab.choose('Move to the end', card)
  await expect.poll(order).toEqual(['Board', 'Message from Bob', 'Pizza vote', 'Message from Ann'])
  await bob.must('DELETE', message.path)
  await expect.poll(order).toEqual(['Board', 'Pizza vote', 'Message from Ann'])
  for (const instance of [pizza, board])
    expect(await tab.inFrame(instance, () => window.isSameRun)).toBe(true)
})

/** A wave with two instances of a gadget that calls another site as it starts. Only one has been allowed to. */
async function weatherParty() {
  const { wave, ann } = await party()
  const site = await otherSite()
  const page = `<!doctype html><script type="application/gadget+json">{"title": "Weather", "network": ["${site.url}"]}</script>
    <script>
      window.outcome = fetch('${site.url}/' + location.hash.slice(1)).then(() => 'reached', () => 'blocked')
    </script>`
  const { id: gadget } = (await ann.upload('weather.html', page)).body
  const open = await ann.must('POST', `${wave.path}/gadgets`, { gadget, acceptNetwork: true })
  return { wave, ann, site, open, closed: await wave.add(gadget) }
}

/** Makes the host page's greeting to its frames that of the first release, which named no origins. */
function greetAsFirstRelease() {
  const { postMessage } = MessagePort.prototype
  MessagePort.prototype.postMessage = function (message) {
    postMessage.call(this, message?.type === 'start' ? { ...message, network: undefined } : message)
  }
}

test.for(['this release', 'the first release'])(
  "in a tab of %s, only an open instance's own frame gets its network, though another's request has the cookie",
  async (release) => {
    const { wave, ann, site, open, closed } = await weatherParty()
    const tab = await visit(wave, ann, { viewport: { width: 800, height: 2000 } })
    if (release === 'the first release') {
      await tab.inFrame(open, () => outcome)
      await tab.page.addInitScript(greetAsFirstRelease)
      await tab.page.reload()
    }
    const outcomeIn = (instance) =>
      tab.inFrame(instance, async () => [await outcome, location.hash, document.compatMode]).catch(String)
    await expect.poll(() => outcomeIn(open)).toEqual(['reached', '', 'CSS1Compat'])
    await expect.poll(() => outcomeIn(closed)).toEqual(['blocked', '', 'CSS1Compat'])

    // The page itself sends the frame there, which is the most that a gadget's own navigation could pass for.
    const url = `${await tab.frameOf(open).getAttribute('src')}#secret`
    await tab.frameOf(closed).evaluate((frame, src) => void Object.assign(frame, { src }), url)
    await expect.poll(() => outcomeIn(closed)).toEqual(['blocked', '#secret', 'CSS1Compat'])
    expect([site.requests.includes('/secret'), await tab.alerts()]).toEqual([false, ''])
  },
)

test('no side channel leads out of a gadget', async () => {
  const { wave, ann } = await party()
  // The one left out ends Chromium's process for frames.
  const { html, reached } = await watchSideChannels({ except: 'webRtcInSrcdoc' })
  const gadget = await wave.addFile(`${html}<script>onload = () => { window.isLoaded = true }</script>`)
  // Loopback is a secure context, which has more APIs.
  const context = await profile()
  await addSessionCookie(context, ann, wave.server.url)
  const tab = await openTab(context, `${wave.server.url}/w/${wave.id}`)
  await expect.poll(() => tab.inFrame(gadget, () => window.isLoaded)).toBe(true)
  expect([...reached]).toEqual([])
})
