import { expect } from 'vitest'
import { frame, rawClient, updateFrom } from './clients.ts'

const CHURNED_KEYS = ['a', 'b', 'c']
const ROUNDS = 10
const DELTAS_PER_ROUND = 90

/** People take turns to overwrite a few keys, until there are enough tombstones for a sweep. Returns the final state. */
export async function churn(wave, people, instance) {
  const clients = await Promise.all(people.map((who) => rawClient(wave, who)))
  const before = await wave.version()
  for (let round = 0; round < ROUNDS; round++) {
    const { socket, doc, outcome } = clients[round % clients.length]
    const map = doc.getMap(instance.root)
    await outcome()
    for (let delta = 0; delta < DELTAS_PER_ROUND; delta++) {
      const update = updateFrom(doc, () => {
        for (const key of [...CHURNED_KEYS, ...CHURNED_KEYS]) map.set(key, `${round}.${delta}`)
      })
      socket.send(frame(0, 2, update))
    }
    expect(await outcome()).toBe('saved')
  }
  expect(await wave.version()).toBe(before + ROUNDS * DELTAS_PER_ROUND)
  return { clients, state: await instance.state() }
}

/** How many bytes of the document a client downloads on its first sync. */
export async function downloadSizeOf(wave, who) {
  const { socket, outcome } = await rawClient(wave, who, { handshake: false })
  let size = 0
  socket.on('message', (bytes) => {
    if (bytes[0] === 0 && bytes[1] > 0) size += bytes.length
  })
  socket.send(frame(0, 0, new Uint8Array([0])))
  await outcome()
  socket.close()
  return size
}

export async function untilSwept(wave, who) {
  await expect.poll(() => downloadSizeOf(wave, who), { interval: 100 }).toBeLessThan(20_000)
}
