import { fork } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { waveOf } from '../support/people.ts'
import { memoryOf, percentile, report } from './figures.ts'
import { peopleAt, seatOf, voteOf, wavehost } from './load/contenders.ts'
import { bystanders, Party, paced, runs } from './load/crowd.ts'
import { Guest } from './load/guest.ts'

const SOAK_MINUTES = 10

/** The writers are in a process of their own, so that they do not hold up the clients that are timed. */
async function flood(seats, { keys, bytes }, seconds) {
  const child = fork(join(import.meta.dirname, 'load/flood.js'), [
    JSON.stringify({ seats, keys, bytes, seconds }),
  ])
  onTestFinished(() => void child.kill('SIGKILL'))
  await once(child, 'exit')
}

async function boardAt(server, count) {
  const people = await peopleAt(server, count)
  const { wave } = await voteOf(server, people)
  const board = await wave.addFile('<title>Board</title>')
  return { wave, seats: people.map((who) => seatOf(wave, board, who)) }
}

test.each([
  ['small deltas', { keys: 1, bytes: 1 }],
  ['values of 1 MB', { keys: 1, bytes: 1e6 }],
  ['deltas of 1,000 keys', { keys: 1000, bytes: 1 }],
  ['deltas of 50,000 keys', { keys: 50_000, bytes: 1 }],
])('one client floods with %s', async (what, shape) => {
  for (const flags of [[], ['--no-rate-limits']]) {
    const server = await wavehost({ flags })
    const { wave, seats } = await boardAt(server, 1)
    const slow = []
    for (let run = 0; run < 3; run++) {
      const quiet = await bystanders(server)
      await flood(seats, shape, 3)
      slow.push(await quiet.stop())
    }
    const name = `A flood of ${what}${flags.length > 0 ? ', no rate limits' : ''}`
    report(`${name}: others' p99`, slow, 'ms', 250)
    report(`${name}: versions`, [await wave.version()], '')
    await server.kill('SIGKILL')
  }
})

test('past capacity', async () => {
  const server = await wavehost()
  const { wave, seats } = await boardAt(server, 70)
  const stalled = await Promise.all(seats.slice(50).map((seat) => new Guest(seat).join()))
  for (const { socket } of stalled) socket.pause()
  const memory = []
  const watch = setInterval(() => memory.push(memoryOf(server.pid)), 1000)
  await flood(seats.slice(0, 50), { keys: 1, bytes: 10_000 }, 30)
  clearInterval(watch)
  report('Fifty flood for 30 s: deltas taken a second', [(await wave.version()) / 30], '')
  report('The most memory in the first half', [Math.max(...memory.slice(0, 15))], 'MB')
  report('The most memory in the second', [Math.max(...memory.slice(15))], 'MB')

  for (const { socket } of stalled) socket.resume()
  await expect.poll(() => stalled.filter(({ socket }) => socket.readyState === socket.OPEN).length).toBe(0)
  await setTimeout(5000)
  const { slow } = await runs(server, [await Party.of(await server.seats(200))], 400)
  report('A lecture afterwards: 99th percentile', slow, 'ms', 100)
})

test('a soak', { timeout: (SOAK_MINUTES + 2) * 60_000 }, async () => {
  const server = await wavehost()
  const people = await peopleAt(server, 20)
  const seats = []
  for (let count = 0; count < 10; count++) seats.push(...(await voteOf(server, people)).seats)
  const guests = await Promise.all(seats.map((seat) => new Guest(seat).join()))
  const [minutes, joins] = [[], []]
  for (let minute = 0; minute < SOAK_MINUTES; minute++) {
    const [memory, visits] = [[], []]
    await paced(200, 60, (turn) => {
      const index = (turn * 37 + Math.floor(turn / 200)) % guests.length
      const guest = guests[index]
      guest.updates.length = 0
      if (guest.socket.readyState !== guest.socket.OPEN) return
      guest.write(String(1 + (turn % 4)))
      if (turn % 20 === 0) {
        guest.socket.close()
        const start = performance.now()
        visits.push(
          guest.join().then(() => {
            joins.push(performance.now() - start)
            guest.renewPresence()
          }),
        )
      }
      // A wave that is made, opened once, and left to drop out of memory.
      if (turn % 200 === 0) visits.push(waveOf(server, people[0]).then((wave) => wave.add('pizza-vote')))
      if (turn % 400 === 0) memory.push(memoryOf(server.pid))
    })
    await Promise.all(visits)
    minutes.push(percentile(memory, 50))
  }
  console.log(`Memory in each minute of the soak: ${minutes.map(Math.round).join(', ')} MB`)
  report(`The slowest of ${joins.length} joins`, [Math.max(...joins)], 'ms')
  report('The last minute against the fifth', [minutes.at(-1) / minutes[4]], '×', 1.05)
})
