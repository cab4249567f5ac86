import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { downloadSizeOf } from '../support/churn.ts'
import { joined } from '../support/clients.ts'
import { call, knownWave } from '../support/people.ts'
import { memoryOf, percentile, processorTimeOf, report } from './figures.ts'
import { peopleAt, seatOf, voteOf, wavehost } from './load/contenders.ts'
import { Guest } from './load/guest.ts'

/** Fifty people write in turns of a hundred deltas, each over what the last one wrote. */
async function fill(server, { keys, writes, waves }) {
  const people = await peopleAt(server, waves > 1 ? 1 : 50)
  const boards = []
  for (let count = 0; count < waves; count++) {
    const { wave } = await voteOf(server, people)
    const board = await wave.addFile('<title>Board</title>')
    // They share one document, each under a client id of their own, since fifty would load the machine more than the server does.
    const guests = await Promise.all(people.map((who) => new Guest(seatOf(wave, board, who)).join()))
    const { doc } = guests[0]
    const ids = guests.map((guest) => guest.doc.clientID)
    for (let done = 0; done < writes; ) {
      const turn = Math.floor(done / 100) % guests.length
      const guest = Object.assign(guests[turn], { doc })
      doc.clientID = ids[turn]
      for (const end = done + 100; done < end; done++) guest.write(String(done), `key ${done % keys}`)
      await guest.saved()
      guest.updates.length = 0
    }
    for (const guest of guests) guest.leave()
    boards.push({ id: wave.id, board })
  }
  return { who: people[0], boards }
}

/** What it costs to write a job, and then to open all of it on a server that has just started. */
async function measure(job) {
  const first = await wavehost()
  const { who, boards } = await fill(first, job)
  await setTimeout(1000)
  const writing = processorTimeOf(first.pid)
  await first.kill('SIGTERM')
  const runs = []
  for (let run = 0; run < 3; run++) {
    const server = await wavehost({ data: first.data })
    const start = performance.now()
    for (const { id, board } of boards) await new Guest(seatOf({ server, id }, board, who)).join()
    runs.push({ opening: performance.now() - start, memory: memoryOf(server.pid) })
    await server.kill('SIGTERM')
  }
  const median = (figure) =>
    percentile(
      runs.map((each) => each[figure]),
      50,
    )
  return {
    figures: { writing, opening: median('opening'), memory: median('memory') },
    data: first.data,
    who,
    boards,
  }
}

async function compare(what, small, large) {
  const results = [await measure(small), await measure(large)]
  const units = { writing: 's', opening: 'ms', memory: 'MB' }
  for (const [figure, unit] of Object.entries(units)) {
    const [less, more] = results.map(({ figures }) => figures[figure])
    report(`${what}: ${figure}, ${less.toFixed(1)} to ${more.toFixed(1)} ${unit}`, [more / less], '×', 10)
  }
  return results[1]
}

test('ten times the keys', async () => {
  await compare(
    '10,000 to 100,000 keys',
    { keys: 1e4, writes: 1e4, waves: 1 },
    { keys: 1e5, writes: 1e5, waves: 1 },
  )
})

test('ten times the waves', async () => {
  await compare(
    '100 to 1,000 waves',
    { keys: 100, writes: 100, waves: 100 },
    { keys: 100, writes: 100, waves: 1000 },
  )
})

test('ten times the history', async () => {
  const job = { keys: 100, waves: 1 }
  const { data, who, boards } = await compare(
    '100,000 to 1,000,000 writes',
    { ...job, writes: 1e5 },
    { ...job, writes: 1e6 },
  )
  const server = await wavehost({ data })
  const [{ id, board }] = boards
  const wave = knownWave(server, who, id)
  const newcomer = await joined(wave, who)
  const state = newcomer.state(board)
  expect(state['key 99']).toBe('999999')
  const allowed = (10 * Object.entries(state).flat().join('').length + 100_000) / 1000
  report(
    'After a million writes, a newcomer downloads',
    [(await downloadSizeOf(wave, who)) / 1000],
    'KB',
    allowed,
  )
  report('And holds', [Y.encodeStateAsUpdate(newcomer.doc).length / 1000], 'KB', allowed)
  const past = await call(server, 'GET', `${board.path}?at=500002`, { token: who.token })
  expect(past.body['key 99']).toBe('499999')
})
