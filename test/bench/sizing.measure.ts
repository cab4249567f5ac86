import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { frame, joined, rawClient, updateFrom } from '../support/clients.ts'
import { cluster } from '../support/cluster.ts'
import { person, waveOf } from '../support/people.ts'
import { serverProcess } from '../support/server.ts'
import { startPostgres } from '../support/services.ts'
import { memoryOf, percentile, processorTimeOf, report } from './figures.ts'
import { paced } from './load/crowd.ts'

const RUNS = 3
const SECONDS = 4

/** Writers take turns among the nodes, and each wave has a stock client at every node, which times what was written at another. */
async function crowdOn(nodes, { waves, people }, samples) {
  const [server] = nodes
  const guests = await Promise.all(
    Array.from({ length: people }, (_, index) => person(server, `Guest ${index}`)),
  )
  const writers = []
  for (let count = 0; count < waves; count++) {
    const wave = await waveOf(server, guests[0])
    const [pizza, { code }] = [await wave.add('pizza-vote'), await wave.invite('contributor')]
    const homes = new Map()
    for (const [index, guest] of guests.entries()) {
      await guest.must('POST', `invites/${code}/accept`)
      homes.set(guest.id, nodes[index % nodes.length])
      const { socket, doc } = await rawClient({ ...wave, server: homes.get(guest.id) }, guest)
      // They still receive every frame. Applying each would only load the machine that is being measured.
      socket.removeAllListeners('message')
      const map = doc.getMap(pizza.root)
      writers.push(() =>
        socket.send(
          frame(
            0,
            2,
            updateFrom(doc, () => map.set(guest.id, `${performance.now()}`)),
          ),
        ),
      )
    }
    for (const node of nodes) {
      const map = (await joined({ ...wave, server: node }, guests[0])).doc.getMap(pizza.root)
      map.observe(({ keysChanged }) => {
        for (const key of keysChanged)
          if (nodes.length === 1 || homes.get(key) !== node)
            samples.push(performance.now() - Number(map.get(key)))
      })
    }
  }
  return writers
}

async function measure(what, nodes, load, target = undefined) {
  const samples = []
  const writers = await crowdOn(nodes, load, samples)
  const figures = { slow: [], cores: [] }
  for (let run = 0; run <= RUNS; run++) {
    const before = processorTimeOf(nodes[0].pid)
    await paced(load.rate, SECONDS, (sent) => writers[sent % writers.length]())
    await setTimeout(500)
    // The first run warms up.
    if (run > 0) figures.slow.push(percentile(samples, 99))
    if (run > 0) figures.cores.push((100 * (processorTimeOf(nodes[0].pid) - before)) / SECONDS)
    if (run > 0) expect(samples.length).toBeGreaterThan(0.99 * load.rate * SECONDS)
    samples.length = 0
  }
  report(`${what}: 99th percentile`, figures.slow, 'ms', target)
  report(`${what}: one node's use of a core`, figures.cores, '%')
  report(`${what}: one node's memory`, [memoryOf(nodes[0].pid)], 'MB')
}

test.each([
  ['A club', { waves: 10, people: 5, rate: 20 }],
  ['A school', { waves: 40, people: 25, rate: 500 }],
])('%s on SQLite', async (what, load) => {
  await measure(what, [await serverProcess({ flags: ['--no-rate-limits'] })], load)
})

test.each([
  ['Across nodes, one wave', { waves: 1, people: 50, rate: 500 }],
  ['Across nodes, ten waves', { waves: 10, people: 6, rate: 500 }],
])('%s', async (what, load) => {
  const postgres = await startPostgres({ fsync: true })
  onTestFinished(postgres.remove)
  await measure(what, (await cluster({ postgres: postgres.url })).nodes, load, 50)
})
