import { expect, test } from 'vitest'
import { tryEverything, watchSideChannels } from '../support/escapes.ts'
import { otherSite } from '../support/network.ts'
import { party, person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'
import { gadgetXml } from '../support/xml.ts'
import { zip } from '../support/zip.ts'
import { ENGINE, useBrowser, visit } from './support/browser.ts'

useBrowser()

/** What docs/security.md says cannot be closed in each browser. */
const KNOWN_LEAKS = { firefox: ['preconnect', 'webRtcInSrcdoc'], webkit: ['preconnect'] }

async function emptyWave() {
  const server = await serverInProcess()
  const ann = await person(server, 'Ann')
  return { ann, wave: await waveOf(server, ann) }
}

test('a gadget reaches its own files and nothing else, in its frame and opened alone', async () => {
  const { wave, bob, board } = await party()
  const elsewhere = await otherSite()
  const tab = await visit(wave, bob)
  const gadget = await tab.gadget(board)
  expect(await gadget.run(tryEverything, elsewhere.url)).toEqual(['null', 'ownFile'])
  const url = await gadget.run(() => location.href)

  await tab.run(() => {
    addEventListener('securitypolicyviolation', ({ effectiveDirective }) => {
      window.violated = effectiveDirective
    })
  })
  await gadget.run((url) => void setTimeout(() => location.assign(url)), elsewhere.url)
  await expect.poll(() => tab.run(() => window.violated)).toBe('frame-src')

  await tab.goto(url)
  expect(await tab.run(tryEverything, elsewhere.url)).toEqual(['null', 'ownFile'])
  expect(elsewhere.requests).toEqual([])
})

test('a closed gadget that sends itself to the address of an open one finds the network closed there', async () => {
  const { wave, ann } = await emptyWave()
  const site = await otherSite()
  const page = `<script type="application/gadget+json">{"title": "Weather", "network": ["${site.url}"]}</script>
    <script>
      window.outcome = fetch('${site.url}/' + location.hash.slice(1)).then(() => 'reached', () => 'blocked')
    </script>`
  const { id: gadget } = (await ann.upload('weather.html', page)).body
  const open = await ann.must('POST', `${wave.path}/gadgets`, { gadget, acceptNetwork: true })
  const [leaving, reloading, nesting] = [
    await wave.addFile('Closed'),
    await wave.add(gadget),
    await wave.add(gadget),
  ]
  const tab = await visit(wave, ann)
  const weather = await tab.gadget(open)
  expect(await weather.run(async () => [await outcome, document.compatMode])).toEqual([
    'reached',
    'BackCompat',
  ])
  const url = `${await weather.run(() => location.href)}#secret`

  /** Throws until the frame has a new page of the weather gadget. */
  const outcomeOfNextPage = () => {
    if (window.isFirstPage || !window.outcome) throw new Error('The next page has not run yet.')
    return outcome
  }
  const ways = new Map([
    [leaving, (url) => void setTimeout(() => location.assign(url))],
    // A reload may be sent as the host's own navigation was, with its cookie and its Referer.
    [
      reloading,
      (url) => {
        history.replaceState(null, '', url)
        setTimeout(() => location.reload())
      },
    ],
  ])
  for (const [instance, go] of ways) {
    const frame = await tab.gadget(instance)
    await frame.run(() => void Object.assign(window, { isFirstPage: true }))
    await frame.run(go, url)
    expect(await frame.waitFor(outcomeOfNextPage)).toBe('blocked')
  }

  // A gadget that frames the page and plays its host is not believed.
  const played = await (await tab.gadget(nesting)).run(
    ([url, origin]) =>
      new Promise((resolve) => {
        addEventListener('message', ({ ports: [port] }) => {
          port.postMessage({ type: 'start', network: [origin] })
          port.onmessage = ({ data }) => data.text?.startsWith('The sandbox blocked') && resolve('blocked')
        })
        document.body.append(Object.assign(document.createElement('iframe'), { src: url }))
      }),
    [url, site.url],
  )
  expect([played, site.requests]).toEqual(['blocked', ['/']])
})

test('gadgets of each format run, and get out by no side channel but those that are documented', async () => {
  const { wave, ann } = await emptyWave()
  const { html, reached } = await watchSideChannels()
  const instances = [
    await wave.addFile(html),
    await wave.addFile(gadgetXml(html), 'old.xml'),
    await wave.addFile(zip({ 'index.html': html }), 'app.xdc'),
  ]
  // Loopback is a secure context, which has more APIs.
  const tab = await visit(wave, ann, wave.server.url)
  for (const instance of instances) {
    const gadget = await tab.gadget(instance)
    expect(await gadget.run(async () => (await wavehost.connect()).viewer.name)).toBe('Ann')
    await expect(gadget.run(() => void new RTCPeerConnection())).rejects.toThrow(/RTCPeerConnection|WebRTC/)
  }
  expect([...reached].filter((name) => !KNOWN_LEAKS[ENGINE].includes(name))).toEqual([])
})
