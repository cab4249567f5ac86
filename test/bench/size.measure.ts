import { gzipSync } from 'node:zlib'
import { test } from 'vitest'
import { visit } from '../support/browser.ts'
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
  const kilobytes = async (prefix) => {
    const scripts = urls.filter((url) => url.startsWith(prefix))
    if (scripts.length === 0) throw new Error(`The page loaded no script under ${prefix}.`)
    const bodies = await Promise.all(
      scripts.map(async (url) => (await fetch(server.url + url)).arrayBuffer()),
    )
    return [bodies.reduce((sum, body) => sum + gzipSync(body).length, 0) / 1000]
  }
  report('Script of the wave page with its frame, gzipped', await kilobytes('/'), 'KB', 120)
  report("Of that, the SDK's core with Wave's names", await kilobytes('/sdk/'), 'KB', 10)
  report('Of that, pizza-vote', await kilobytes('/gadgets/'), 'KB')
})

test('the script that an XML gadget loads', async () => {
  const server = await serverProcess()
  const { id } = (await (await person(server, 'Ann')).upload('g.xml', gadgetXml(''))).body
  const [, url] = /src="(.*?)"/.exec(await (await fetch(`${server.url}/gadgets/${id}/g.xml?mid=0`)).text())
  const script = await (await fetch(server.url + url)).arrayBuffer()
  report('The layer for XML gadgets with the core, gzipped', [gzipSync(script).length / 1000], 'KB', 20)
})
