import { expect, test } from 'vitest'
import { addSessionCookie, onLan, profile, visit } from '../support/browser.ts'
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

/**
 * Slows a page's processor four times. Sandboxed frames run in another process, so each is held at its start until it
 * has been slowed too. Returns a list that gains an answer for each frame that has.
 */
async function slowDown(page) {
  const throttle = { method: 'Emulation.setCPUThrottlingRate', params: { rate: 4 } }
  const session = await page.context().newCDPSession(page)
  await session.send(throttle.method, throttle.params)

  const answers = []
  session.on('Target.attachedToTarget', ({ sessionId }) => {
    const commands = [
      { id: 1, ...throttle },
      { id: 2, method: 'Runtime.runIfWaitingForDebugger' },
    ]
    for (const command of commands)
      session.send('Target.sendMessageToTarget', { sessionId, message: JSON.stringify(command) })
  })
  session.on('Target.receivedMessageFromTarget', ({ message }) => {
    const { id, result, error } = JSON.parse(message)
    if (id === 1) answers.push(result ? 'slowed' : error)
  })
  await session.send('Target.setAutoAttach', {
    autoAttach: true,
    waitForDebuggerOnStart: true,
    filter: [{ type: 'iframe' }],
  })
  return answers
}

/** Opens the wave and votes. The time runs until the ballot is drawn, and the traffic until the page has gone quiet. */
async function measureVisit(context, line, wave, choice) {
  const page = await context.newPage()
  const slowedFrames = await slowDown(page)
  line.traffic.requests = []
  line.traffic.bytesDown = 0

  const drawn = page.waitForEvent('console', (message) => /^ballot/.test(message.text()))
  const start = Date.now()
  await page.goto(`${onLan(line.url)}/w/${wave.id}`, { waitUntil: 'commit' })
  const ms = Number((await drawn).text().split(' ')[1]) - start
  expect(slowedFrames).toEqual(['slowed'])

  await page.frameLocator('iframe').first().getByRole('radio').nth(choice).check()
  await expect.poll(() => page.locator('.save-status').textContent()).toBe('Saved')
  await page.waitForLoadState('networkidle')
  await page.close()
  line.cut()
  return { ms, ...line.traffic }
}

// The first is the line of browsers' developer tools. A real one also takes a round trip to open each connection.
test.each([
  ['150 ms a request', 0],
  ['and 150 ms a connection', 150],
])('a guest on a slow phone, %s', async (what, openingMs) => {
  const server = await wavehost()
  const visits = { first: [], second: [] }
  for (let run = 0; run < 5; run++) {
    // Each person adds an avatar to fetch, so every run has a new wave of three.
    const { wave } = await voteOf(server, await peopleAt(server, 2))
    const line = await mobileLine(server, { bitsPerSecond: 1.6e6, roundTripMs: 150, openingMs })
    const context = await profile()
    await addSessionCookie(context, await wave.admit(`Guest ${run}`), onLan(line.url))
    await context.addInitScript(noteBallot)
    visits.first.push(await measureVisit(context, line, wave, 0))
    visits.second.push(await measureVisit(context, line, wave, 2))
    await context.close()
  }
  for (const [which, target] of [
    ['first', 3000],
    ['second', 1000],
  ]) {
    const times = visits[which].map(({ ms }) => ms)
    const requestCounts = visits[which].map(({ requests }) => requests.length)
    const kilobytes = visits[which].map(({ bytesDown }) => bytesDown / 1000)
    report(`Ready to vote, ${which} visit, ${what}`, times, 'ms', target)
    report('  Requests to the server', requestCounts, '')
    report('  Sent by the server, with headers and socket messages', kilobytes, 'KB')
  }
  console.log(['The last second visit asked for:', ...visits.second.at(-1).requests].join('\n  '))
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
