import { test } from 'vitest'
import { visit } from '../support/browser.ts'
import { serverProcess } from '../support/server.ts'
import { closeBrowser } from '../support/shared-browser.ts'
import { appParty, inApp } from '../support/webxdc.ts'
import { percentile, report } from './figures.ts'

const RUNS = 5
const PER_CALL = 5000

/** The frame's clock starts when it is sent to its page. */
const COUNTER = `<!doctype html><script src="webxdc.js"></script><script>
  let count = 0
  webxdc.setUpdateListener(() => count++).then(() => Object.assign(window, { took: performance.now(), ready: true }))
</script>`

/** In MB, after collecting garbage: the page's heap, and the frame's if that is another process. */
async function heapOf(tab) {
  const frame = await (await tab.frameOf().elementHandle()).contentFrame()
  let bytes = 0
  for (const target of [tab.page, frame]) {
    const session = await tab.context.newCDPSession(target).catch(() => undefined)
    await session?.send('HeapProfiler.collectGarbage')
    bytes += (await session?.send('Runtime.getHeapUsage'))?.usedSize ?? 0
  }
  return bytes / 1e6
}

async function replay(updates) {
  const server = await serverProcess({ flags: ['--no-rate-limits'] })
  const { wave, ann, bob, send } = await appParty({ 'index.html': COUNTER }, { server })
  for (let sent = 0; sent < updates; sent += PER_CALL) {
    const moves = Array.from({ length: PER_CALL }, (_, index) => ({
      payload: { x: index % 64, y: sent + index, colour: '#0b6b8a' },
      ...(index % 100 === 0 && { info: `Ann drew ${sent + index} dots`, summary: `${sent + index} dots` }),
    }))
    await send(ann, ...moves)
  }
  async function timeIn(tab) {
    const [count, took] = await inApp(tab, () => [count, took])
    if (count !== updates) throw new Error(`The app had ${count} of ${updates} updates.`)
    return took
  }
  const figures = { first: [], again: [], heap: [] }
  for (let run = 0; run < RUNS; run++) {
    const tab = await visit(wave, bob)
    figures.first.push(await timeIn(tab))
    figures.heap.push(await heapOf(tab))
    await tab.page.reload()
    figures.again.push(await timeIn(tab))
    await tab.context.close()
  }
  await closeBrowser()
  return figures
}

test('a webxdc app replays its updates', async () => {
  const [few, many] = [await replay(10_000), await replay(100_000)]
  for (const [figure, what, unit, target] of [
    ['first', 'replay on a new device', 'ms', 1000],
    ['again', 'replay after a reload', 'ms', 1000],
    ['heap', 'heap of page and frame', 'MB'],
  ]) {
    report(`10,000 webxdc updates: ${what}`, few[figure], unit, target)
    report(`100,000 webxdc updates: ${what}`, many[figure], unit)
    report(
      'The second over the first',
      [percentile(many[figure], 50) / percentile(few[figure], 50)],
      'times',
      10,
    )
  }
})
