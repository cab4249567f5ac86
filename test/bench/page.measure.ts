import { expect, test } from 'vitest'
import { onLan, profile, visit } from '../support/browser.ts'
import { mobileLine } from '../support/network.ts'
import { report } from './figures.ts'
import { peopleAt, voteOf, wavehost } from './load/contenders.ts'
import { paced } from './load/crowd.ts'
import { Guest } from './load/guest.ts'

/** Runs in every frame. The one with the ballot notes when that has been drawn and can be used. */
function noteBallot() {
  const watcher = new MutationObserver(() => {
    if (!document.querySelector('fieldset:enabled input[type=radio]')) return
    watcher.disconnect()
    requestAnimationFrame(() => setTimeout(() => console.log(`ballot ${Date.now()}`)))
  })
  watcher.observe(document, { childList: true, subtree: true, attributes: true })
}

async function slowDown(context, target) {
  await (await context.newCDPSession(target)).send('Emulation.setCPUThrottlingRate', { rate: 4 })
}

// The first is the line of browsers' developer tools. A real one also takes a round trip to open each connection.
test.each([
  ['150 ms a request', 0],
  ['and 150 ms a connection', 150],
])('a guest on a slow phone, %s', async (what, openingMs) => {
  const server = await wavehost()
  const { wave } = await voteOf(server, await peopleAt(server, 2))
  const times = { first: [], second: [] }
  for (let run = 0; run < 5; run++) {
    const line = await mobileLine(server, { bitsPerSecond: 1.6e6, roundTripMs: 150, openingMs })
    const [context, guest] = [await profile(), await wave.admit(`Guest ${run}`)]
    const [name, value] = guest.cookie.split('=')
    await context.addCookies([{ name, value, url: onLan(line.url) }])
    await context.addInitScript(noteBallot)
    for (const visit of ['first', 'second']) {
      const page = await context.newPage()
      await slowDown(context, page)
      const [start, shown] = [
        Date.now(),
        page.waitForEvent('console', (message) => /^ballot/.test(message.text())),
      ]
      await page.goto(`${onLan(line.url)}/w/${wave.id}`, { waitUntil: 'commit' })
      times[visit].push(Number((await shown).text().split(' ')[1]) - start)
      // A frame in a process of its own would have a session of its own, and would not have been slowed.
      await expect(context.newCDPSession(page.frames()[1])).rejects.toThrow('part of the parent')
      await page
        .frameLocator('iframe')
        .first()
        .getByRole('radio')
        .nth((times[visit].length % 2) + (visit === 'first' ? 0 : 2))
        .check()
      await expect.poll(() => page.locator('.save-status').textContent()).toBe('Saved')
      await page.close()
      line.cut()
    }
    await context.close()
  }
  report(`Ready to vote, first visit, ${what}`, times.first, 'ms', 3000)
  report(`Ready to vote, second visit, ${what}`, times.second, 'ms', 1000)
})

test('a pizza vote of a thousand', async () => {
  const server = await wavehost()
  const people = await peopleAt(server, 1000)
  const { wave, pizza, seats } = await voteOf(server, people)
  const guests = []
  for (const seat of seats.slice(1)) guests.push(await new Guest(seat).join())
  for (const guest of guests) guest.hear = () => {}
  const tab = await visit(wave, people[0])
  await tab.total()
  const frames = tab.page.frames()
  for (const frame of frames) {
    await frame.evaluate(() => {
      window.longTasks = []
      new PerformanceObserver((list) =>
        window.longTasks.push(...list.getEntries().map(({ duration }) => duration)),
      ).observe({ type: 'longtask' })
    })
  }
  // The observers must be able to see one.
  for (const frame of frames) {
    await frame.evaluate('setTimeout(() => { for (const end = Date.now() + 80; Date.now() < end; ); })')
    await expect.poll(() => frame.evaluate(() => window.longTasks.length)).toBeGreaterThan(0)
  }
  for (const frame of frames) await frame.evaluate(() => window.longTasks.splice(0))
  const counts = []
  for (let run = 0; run < 5; run++) {
    await paced(1000, 4, (turn) =>
      guests[turn % guests.length].write(String(1 + ((turn + Math.floor(turn / 1000)) % 4))),
    )
    await Promise.all(guests.map((guest) => guest.saved()))
    const total = Object.values(await pizza.state()).reduce((sum, vote) => sum + Number(vote), 0)
    await expect
      .poll(() => frames[1].evaluate(() => document.querySelector('strong').textContent))
      .toBe(`${total} pizzas`)
    const tasks = await Promise.all(frames.map((frame) => frame.evaluate(() => window.longTasks.splice(0))))
    counts.push(Math.max(...tasks.map(({ length }) => length)))
  }
  report('Tasks over 50 ms in 4 s of 1,000 votes a second', counts, '')
  expect(Math.max(...counts)).toBe(0)
})
