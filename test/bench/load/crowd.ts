import { setTimeout } from 'node:timers/promises'
import { expect } from 'vitest'
import * as Y from 'yjs'
import { memoryOf, percentile, processorTimeOf } from '../figures.ts'
import { Guest, Observer } from './guest.ts'

/** Calls `act` so many times a second, whether or not the server keeps up. */
export async function paced(rate, seconds, act) {
  const start = performance.now()
  for (let done = 0; done < rate * seconds; await setTimeout(1)) {
    const due = Math.min(seconds, (performance.now() - start) / 1000) * rate
    for (; done < due; done++) act(done)
  }
}

/** The people of one wave. One of them observes, and times every write of the others. */
export class Party {
  latencies = []
  /** For each client id, when each of its writes was made that the observer has yet to see. */
  unseen = new Map()
  written = 0

  static async of(seats) {
    const party = new Party()
    party.observer = await new Observer(seats[0]).join()
    party.guests = [party.observer]
    for (const seat of seats.slice(1)) party.guests.push(await new Guest(seat).join())
    party.observer.doc.on('afterTransaction', (transaction) => party.time(transaction))
    return party
  }

  write(guest) {
    const { clientID, store } = guest.doc
    if (guest !== this.observer && !guest.seat.isDeaf) {
      if (!this.unseen.has(clientID)) this.unseen.set(clientID, [])
      this.unseen.get(clientID).push({ clock: Y.getState(store, clientID), time: performance.now() })
    }
    guest.write(String(1 + (this.written++ % 4)))
  }

  time({ afterState }) {
    const now = performance.now()
    for (const [client, writes] of this.unseen) {
      while (writes[0]?.clock < afterState.get(client)) this.latencies.push(now - writes.shift().time)
      if (writes.length === 0) this.unseen.delete(client)
    }
  }

  /** Every guest's frames must hold every write of every other guest, without a gap. */
  async expectAllArrived() {
    const parsed = new Map()
    const spansOf = (update) => {
      if (!parsed.has(update)) {
        const { from, to } = Y.parseUpdateMeta(update)
        parsed.set(
          update,
          [...from].map(([client, clock]) => [client, clock, to.get(client)]),
        )
      }
      return parsed.get(update)
    }
    const lacksAny = (guest) => {
      const reached =
        guest === this.observer ? Y.decodeStateVector(Y.encodeStateVector(guest.doc)) : guest.reached
      for (const update of guest.updates.splice(0)) {
        for (const [client, from, to] of spansOf(update))
          if (from <= (reached.get(client) ?? 0)) reached.set(client, to)
      }
      return this.guests.some(
        ({ doc }) =>
          doc !== guest.doc && (reached.get(doc.clientID) ?? 0) < Y.getState(doc.store, doc.clientID),
      )
    }
    if (!this.observer.seat.isDeaf)
      await expect.poll(() => this.guests.filter(lacksAny).length, { interval: 20 }).toBe(0)
  }
}

export async function partiesAt(server, { waves, people }) {
  const parties = []
  while (parties.length < waves) parties.push(await Party.of(await server.seats(people)))
  return parties
}

/** Has people chosen at random, by a fixed seed, write at a steady rate. The server's time runs until all has arrived. */
export async function run({ pid }, parties, rate, seconds) {
  const writers = parties.flatMap((party) => party.guests.map((guest) => () => party.write(guest)))
  let seed = 1
  const [start, before] = [performance.now(), processorTimeOf(pid)]
  await paced(rate, seconds, () => {
    seed = (seed * 48_271) % 2_147_483_647
    writers[seed % writers.length]()
  })
  await expect.poll(() => parties.every(({ unseen }) => unseen.size === 0), { timeout: 120_000 }).toBe(true)
  await setTimeout(200)
  const [used, took] = [processorTimeOf(pid) - before, (performance.now() - start) / 1000]
  for (const party of parties) await party.expectAllArrived()
  const latencies = parties.flatMap((party) => party.latencies.splice(0))
  return {
    thrift: (rate * seconds) / used,
    core: (100 * used) / took,
    median: percentile(latencies, 50),
    slow: percentile(latencies, 99),
    memory: memoryOf(pid),
  }
}

/** The figures of five runs, after one to warm up. */
export async function runs(server, parties, rate) {
  const all = []
  while (all.length <= 5) all.push(await run(server, parties, rate, 4))
  return Object.fromEntries(
    Object.keys(all[0]).map((figure) => [figure, all.slice(1).map((each) => each[figure])]),
  )
}

/** Two people in a wave of their own, who write 50 deltas a second until `stop` gives their 99th percentile. */
export async function bystanders(server) {
  const party = await Party.of(await server.seats(2))
  const timer = setInterval(() => party.write(party.guests[1]), 20)
  return {
    latencies: party.latencies,
    async stop() {
      clearInterval(timer)
      await party.expectAllArrived()
      return percentile(party.latencies, 99)
    },
  }
}
