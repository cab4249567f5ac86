import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { test } from 'vitest'
import { visit } from '../support/browser.ts'
import { DIST } from '../support/folders.ts'
import { person, waveOf } from '../support/people.ts'
import { serverProcess } from '../support/server.ts'
import { gadgetXml } from '../support/xml.ts'
import { report } from './figures.ts'

test('the script that a pizza vote loads', async () => {
  const server = await serverProcess()
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  await wave.add('pizza-vote')
  const tab = await visit(wave, ann)
  await tab.total()

  const urls = []
  tab.page.on(
    'request',
    (request) => request.resourceType() === 'script' && urls.push(new URL(request.url()).pathname),
  )
  await tab.page.reload()
  await tab.total()
  const scripts = urls.filter((url) => url.startsWith('/assets/'))
  if (scripts.length === 0) throw new Error('The page loaded no script.')
  const kilobytes = (body) => gzipSync(body).length / 1000
  const bodies = await Promise.all(scripts.map(async (url) => (await fetch(server.url + url)).arrayBuffer()))
  const host = bodies.reduce((sum, body) => sum + kilobytes(body), 0)
  const sdk = kilobytes(readFileSync(join(DIST, 'sdk/frame.js')))
  // A built-in gadget's script is inside its page, and makes no request of its own.
  const page = readFileSync(join(DIST, 'gadgets/pizza-vote/index.html'), 'utf8')
  const gadget = kilobytes(/<script type="module">(.*?)<\/script>/s.exec(page)[1])
  report('Script of the wave page with its frame, gzipped', [host + sdk + gadget], 'KB', 120)
  report("Of that, the SDK's core with Wave's names", [sdk], 'KB', 10)
  report('Of that, pizza-vote', [gadget], 'KB')
})

test('the script that an XML gadget loads', async () => {
  const server = await serverProcess()
  const { id } = (await (await person(server, 'Ann')).upload('g.xml', gadgetXml(''))).body
  const [, url] = /src="(.*?)"/.exec(await (await fetch(`${server.url}/gadgets/${id}/g.xml?mid=0`)).text())
  const script = await (await fetch(server.url + url)).arrayBuffer()
  report('The layer for XML gadgets with the core, gzipped', [gzipSync(script).length / 1000], 'KB', 20)
})
