import { fork } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import * as Y from 'yjs'
import { joined } from '../support/clients.ts'
import { waveOf } from '../support/people.ts'
import { memoryOf, percentile, processorTimeOf, report } from './figures.ts'
import { peopleAt, seatOf, voteOf, wavehost } from './load/contenders.ts'
import { bystanders, Party, paced, partiesAt, runs } from './load/crowd.ts'
import { Guest } from './load/guest.ts'

test('a thousand people in one wave', async () => {
  const server = await wavehost()
  const figures = await runs(server, await partiesAt(server, { waves: 1, people: 1000 }), 1000)
  report('1,000 people, 1,000 deltas a second: 99th percentile', figures.slow, 'ms', 150)
  report('The same: use of a core', figures.core, '%')
  report('The same: memory', figures.memory, 'MB', 400)
})

test('cursors', async () => {
  const framesFor = {}
  for (const count of [50, 100, 200]) {
    const server = await wavehost()
    const { seats } = await voteOf(server, await peopleAt(server, count + 2))
    const party = await Party.of(seats.slice(0, 2))
    const movers = fork(
      join(import.meta.dirname, 'load/cursors.js'),
      seats.slice(2).map(({ url }) => url),
    )
    onTestFinished(() => void movers.kill('SIGKILL'))
    const ask = async () => (await once(movers.send('frames') && movers, 'message'))[0]
    await once(movers, 'message')
    const [start, before] = [performance.now(), await ask()]
    const figures = await runs(server, [party], 20)
    framesFor[count] = ((await ask()) - before) / ((performance.now() - start) / 1000)
    report(`${count} cursors: deltas' 99th percentile`, figures.slow, 'ms', 150)
    report(`${count} cursors: frames of presence a second`, [framesFor[count]], '')
    report(`${count} cursors: use of a core`, figures.core, '%')
    movers.kill('SIGKILL')
    await server.kill('SIGKILL')
  }
  report('Frames for four times the cursors', [framesFor[200] / framesFor[50]], '×', 4)
})

/** Has each of a thousand do something within 10 s, and gives the time until the last is through. */
async function storm(server, act, seconds = 10) {
  const [quiet, start, all] = [await bystanders(server), performance.now(), []]
  await paced(1000 / seconds, seconds, (index) => all.push(act(index)))
  await Promise.all(all)
  return { took: (performance.now() - start) / 1000, slow: await quiet.stop(), memory: memoryOf(server.pid) }
}

test('a thousand join a wave of 1 MB, and come back after a restart', async () => {
  const figures = { join: [], back: [] }
  for (let run = 0; run < 3; run++) {
    const server = await wavehost()
    const people = await peopleAt(server, 1000)
    const wave = await waveOf(server, people[0])
    const [board, { code }] = [await wave.addFile('<title>Board</title>'), await wave.invite('contributor')]
    const entries = Array.from({ length: 10_000 }, (_, index) => [`key ${index}`, 'x'.repeat(70)])
    await people[0].must('PATCH', board.path, Object.fromEntries(entries))
    const { doc, leave } = await joined(wave, people[0])
    expect(Y.encodeStateAsUpdate(doc).length).toBeGreaterThan(1e6)

    // As pages do, they follow an invite, ask for notices, and take part.
    const guests = people
      .map((who) => seatOf(wave, board, who))
      .map((seat) => new Guest({ ...seat, url: `${seat.url}&notices=1` }))
    figures.join.push(
      await storm(server, async (index) => {
        await people[index].must('POST', `invites/${code}/accept`)
        const guest = await guests[index].join()
        expect(guest.updates.reduce((sum, { length }) => sum + length, 0)).toBeGreaterThan(1e6)
        guest.updates.length = 0
        guest.write('here')
      }),
    )
    await expect.poll(() => doc.getMap(board.root).size).toBe(11_000)
    leave()

    await server.kill('SIGTERM')
    const again = await wavehost({ data: server.data, port: server.port })
    const stateVector = Y.encodeStateVector(doc)
    const backlog = Y.encodeStateAsUpdate(doc, stateVector)
    // Stock clients try again every 2.5 s.
    figures.back.push(await storm(again, (index) => guests[index].join(stateVector, backlog), 2.5))
    await again.kill('SIGKILL')
  }
  for (const [what, all] of [
    ['Joining within 10 s', figures.join],
    ['Coming back', figures.back],
  ]) {
    report(
      `${what}: all synced`,
      all.map(({ took }) => took),
      's',
      15,
    )
    report(
      `${what}: another wave's 99th percentile`,
      all.map(({ slow }) => slow),
      'ms',
      250,
    )
    report(
      `${what}: memory`,
      all.map(({ memory }) => memory),
      'MB',
    )
  }
})

test('10,000 idle sockets over 2,000 waves', async () => {
  const server = await wavehost()
  const people = await peopleAt(server, 5)
  const guests = []
  for (let wave = 0; wave < 2000; wave++) {
    const { seats } = await voteOf(server, people)
    guests.push(...(await Promise.all(seats.map((seat) => new Guest(seat).join()))))
  }
  const measure = async (what, meanwhile) => {
    const cores = []
    for (let run = 0; run < 3; run++) {
      const [start, before] = [performance.now(), processorTimeOf(server.pid)]
      await meanwhile()
      cores.push((1e5 * (processorTimeOf(server.pid) - before)) / (performance.now() - start))
    }
    report(`${what}: use of a core`, cores, '%', 10)
    report(`${what}: memory`, [memoryOf(server.pid)], 'MB', 600)
  }
  await setTimeout(10_000)
  await measure('Idle as pages are', () => setTimeout(10_000))

  // A stock client renews its presence every 15 s, and sends back all that it hears of others'.
  const renewals = () =>
    paced(guests.length / 15, 15, (index) => guests[index % guests.length].renewPresence())
  await renewals()
  await measure('Idle as stock clients are', renewals)
  expect(guests.filter(({ socket }) => socket.readyState !== socket.OPEN)).toHaveLength(0)
})

test('two people in a quiet wave, on a server that has a lecture too', async () => {
  const server = await wavehost()
  const lecture = await partiesAt(server, { waves: 1, people: 200 })
  const quiet = await bystanders(server)
  await runs(server, lecture, 400)
  await quiet.stop()
  report('Two people beside a lecture: median', [percentile(quiet.latencies, 50)], 'ms', 10)
})
