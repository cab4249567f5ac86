import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { frame, rawClient, updateFrom } from '../support/clients.ts'
import { person, waveOf } from '../support/people.ts'
import { textOf } from '../support/rich-text.ts'
import { serverProcess } from '../support/server.ts'
import { memoryOf, percentile, report } from './figures.ts'
import { postMany, sentences } from './prose.ts'

const RUNS = [1, 2, 3, 4, 5]

async function emptyWave() {
  const server = await serverProcess({ flags: ['--no-rate-limits'] })
  const ann = await person(server, 'Ann')
  return { server, ann, wave: await waveOf(server, ann) }
}

/** From the start of navigation to the frame after the first message's text is on the screen. */
function timeUntilReadable() {
  // It is run in gadgets' frames too, where it would look for ever, and be counted towards each key.
  if (parent !== window) return
  window.readableAt = new Promise((resolve) => {
    const look = () =>
      document.querySelector('.message .rich-text p')?.checkVisibility({ contentVisibilityAuto: true })
        ? setTimeout(() => resolve(performance.now()))
        : requestAnimationFrame(look)
    look()
  })
}

async function measureWave(count) {
  const { server, ann, wave } = await emptyWave()
  const bob = await wave.admit('Bob', 'editor')
  const prose = sentences(1)
  for (let gadget = 0; gadget < 20; gadget++) {
    await postMany(wave, [ann, bob], count / 20, prose)
    await wave.add('pizza-vote')
  }
  await bob.must('POST', `${wave.path}/read`, { all: Number.MAX_SAFE_INTEGER })

  const figures = { readable: [], key: [], slowKey: [], heap: [] }
  for (const _ of RUNS) {
    const { context, page: first } = await visit({ server, id: '..' }, bob)
    await first.close()
    const page = await context.newPage()
    const devtools = await context.newCDPSession(page)
    await devtools.send('Network.clearBrowserCache')
    await page.addInitScript(timeUntilReadable)
    await page.goto(`${first.url()}w/${wave.id}`)
    figures.readable.push(await page.evaluate('readableAt'))

    await expect
      .poll(() => page.locator('.flow > :empty').count(), { interval: 500, timeout: 60_000 })
      .toBe(0)
    await page
      .locator('.of-messages > .post')
      .nth(count / 2)
      .locator('.if-wide')
      .click()
    await page.locator('.ProseMirror:focus').waitFor()
    await page.waitForTimeout(1500)
    await devtools.send('Performance.enable')
    const metric = async (name) =>
      (await devtools.send('Performance.getMetrics')).metrics.find((each) => each.name === name).value
    const keys = []
    for (const letter of prose.next().value.slice(0, 60).padEnd(60, 'x')) {
      const before = await metric('TaskDuration')
      await page.keyboard.type(letter)
      await page.waitForTimeout(80)
      keys.push(1000 * ((await metric('TaskDuration')) - before))
    }
    figures.key.push(percentile(keys, 50))
    figures.slowKey.push(percentile(keys, 95))
    await devtools.send('HeapProfiler.collectGarbage')
    const { usedSize, embedderHeapUsedSize } = await devtools.send('Runtime.getHeapUsage')
    figures.heap.push((usedSize + embedderHeapUsedSize) / 1e6)
    await context.close()
  }
  return { ...figures, server: [memoryOf(server.pid)] }
}

test('a long wave is soon readable, and quick to type in', async () => {
  const [small, large] = [await measureWave(1000), await measureWave(10_000)]
  for (const [name, what, unit, target] of [
    ['readable', 'Readable', 'ms', 1000],
    ['key', 'Main thread for a key, median', 'ms', 16],
    ['slowKey', 'The same, 95th percentile', 'ms'],
    ['heap', "The page's script and DOM heaps", 'MB'],
    ['server', "The server's memory", 'MB'],
  ]) {
    report(`${what}: 1,000 messages, 20 gadgets`, small[name], unit, target)
    report(`${what}: 10,000 messages`, large[name], unit, Math.floor(10 * percentile(small[name], 50)))
  }
})

const HISTORIES = {
  'deltas over 100 keys': ({ doc }, { board }, i) => doc.getMap(board.root).set(`key${i % 100}`, `${i}`),
  'deltas, each to a new key': ({ doc }, { board }, i) => doc.getMap(board.root).set(`key${i}`, `${i}`),
  'keys typed in 2 messages': ({ doc }, { messages }, i) => type(textOf(doc, messages[i % 2])),
  'keys typed all over 1,000 messages': ({ doc }, { messages }, i) =>
    type(textOf(doc, messages[(i * 7) % 1000])),
}
const type = (text) => text.insert(text.length, text.length % 6 ? 'x' : ' ')

test.each(Object.keys(HISTORIES))('seeking in 100,000 versions: %s', async (shape) => {
  const { ann, wave } = await emptyWave()
  const board = await wave.addFile(
    '<script>wavehost.connect().then((gadget) => gadget.onState(() => {}))</script>',
  )
  const messages = await postMany(wave, [ann], shape.includes('1,000') ? 1000 : 2, sentences(2))
  const client = await rawClient(wave, ann)
  for (let i = 0; i < 100_000; i++) {
    client.socket.send(
      frame(
        0,
        2,
        updateFrom(client.doc, () => HISTORIES[shape](client, { board, messages }, i)),
      ),
    )
    if (i % 1000 === 0) await client.outcome()
  }
  await client.outcome()
  client.socket.close()

  const tab = await visit(wave, ann)
  await tab.press('Playback')
  await tab.page.getByRole('slider').waitFor()
  await tab.page.waitForTimeout(3000)
  const seeks = []
  for (let i = 1; i <= 25; i++) seeks.push(await tab.page.evaluate(seek, 1 + ((i * 61_803) % 100_000)))
  report(`Seek, median: ${shape}`, [percentile(seeks, 50)], 'ms')
  report(`Seek, slowest: ${shape}`, [Math.max(...seeks)], 'ms', 300)
})

/** From moving the slider to the frame after the last answer that it led to. */
async function seek(version) {
  const plainFetch = window.fetch
  let [open, settledAt] = [0, 0]
  window.fetch = async (...request) => {
    open++
    const response = await plainFetch(...request)
    await response.clone().arrayBuffer()
    requestAnimationFrame(() =>
      setTimeout(() => {
        open--
        settledAt = performance.now()
      }),
    )
    return response
  }
  const start = performance.now()
  Object.assign(document.querySelector('[type="range"]'), { value: version }).dispatchEvent(
    new Event('input'),
  )
  while (open > 0 || settledAt === 0 || performance.now() - settledAt < 300)
    await new Promise((resolve) => setTimeout(resolve, 20))
  window.fetch = plainFetch
  return settledAt - start
}

test('search over 100,000 messages', async () => {
  const { server, ann } = await emptyWave()
  const prose = sentences(3)
  const first = await waveOf(server, ann)
  const bob = await first.admit('Bob')
  for (let i = 0; i < 100; i++)
    await postMany(i === 0 ? first : await waveOf(server, ann), [ann], 1000, prose)

  for (const [what, who, words] of [
    ['the commonest word', ann, 'ba'],
    ['the start of hundreds of words', ann, 'baba'],
    ['three common words', ann, 'ba be bi'],
    ['a word that is nowhere', ann, 'ba nowhere'],
    ['four common Chinese characters in a row', ann, '一丁一丂'],
    ['the commonest word, in only the oldest wave', bob, 'ba'],
  ]) {
    const runs = []
    for (const _ of [0, ...RUNS]) {
      const start = performance.now()
      await who.must('GET', `search?q=${encodeURIComponent(words)}`)
      runs.push(performance.now() - start)
    }
    report(`Search for ${what}`, runs.slice(1), 'ms', 100)
  }
})
