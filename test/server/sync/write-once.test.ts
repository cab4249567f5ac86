import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { rawClient, updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { appParty } from '../../support/webxdc.ts'

test('an update cannot be changed or deleted over HTTP, by its sender or by an owner', async () => {
  const { ann, bob, app } = await appParty()
  const key = `update:${bob.id}:1-a`
  expect((await app.patch(ann, { [key]: 'taken first' })).status).toBe(403)
  expect((await app.patch(bob, { [key]: null })).status).toBe(403)
  expect((await app.patch(bob, { [key]: 'first' })).status).toBe(204)
  for (const who of [ann, bob])
    for (const value of ['second', null]) expect((await app.patch(who, { [key]: value })).status).toBe(403)
  expect((await app.patch(bob, { [key]: 'second' })).body.detail).toMatch(
    /^Once written, .* cannot be changed/,
  )

  const racing = `update:${bob.id}:2-a`
  const answers = await Promise.all(['a', 'b', 'c'].map((value) => app.patch(bob, { [racing]: value })))
  expect(answers.map(({ status }) => status).sort()).toEqual([204, 403, 403])
  expect((await app.state())[key]).toBe('first')
})

test('nor by a client, which may only send the same again', async () => {
  const { wave, bob, app } = await appParty()
  const key = `update:${bob.id}:1-a`
  const outcomeOf = async (act) => {
    const outcome = await act(await rawClient(wave, bob))
    return outcome.code ?? outcome
  }
  /** As from a device that has not heard of the first write, under an id that wins over it. */
  const unaware = (clientID, value) => (client) => {
    const doc = Object.assign(new Y.Doc(), { clientID })
    return client.send(updateFrom(doc, () => doc.getMap(app.root).set(key, value)))
  }
  expect(await outcomeOf(unaware(1, 'first'))).toBe('saved')
  expect(await outcomeOf(unaware(2, 'second'))).toBe(4403)
  expect(await outcomeOf(unaware(3, 'first'))).toBe('saved')
  expect(await outcomeOf((client) => client.set(app, key, 'first'))).toBe('saved')
  expect(await outcomeOf((client) => client.set(app, key, 'second'))).toBe(4403)
  expect(await outcomeOf((client) => client.set(app, key, null))).toBe(4403)
  expect(await outcomeOf((client) => client.edit(app, (map) => map.delete(key)))).toBe(4403)
  expect(await app.state()).toEqual({ [key]: 'first' })
})

test('no run of crafted writes and deletions takes the first value from a key', async () => {
  const { wave, bob, app } = await appParty({}, { rateLimits: false })
  const content = fc.constantFrom(
    { values: ['first'] },
    { values: ['first'] },
    { values: ['first', 'other'] },
    { values: [null] },
    { overwritten: 1 },
  )
  const pick = fc.option(fc.nat(), { freq: 2 })
  const write = fc.record({ content, rank: fc.nat(99), origin: pick })
  const step = fc.record({
    writes: fc.array(write, { maxLength: 2 }),
    deletions: fc.array(fc.nat(), { maxLength: 1 }),
  })
  let [runs, accepted] = [0, 0]
  let client = await rawClient(wave, bob)

  const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 6 }), async (steps) => {
    const [key, base] = [`update:${bob.id}:${++runs}`, runs * 100_000]
    let ids = [[base + 5000, 0]]
    await client.send(
      forge([{ client: base + 5000, clock: 0, items: [{ root: app.root, key, values: ['first'] }] }]),
    )
    let serial = 0
    for (const { writes, deletions } of steps) {
      const known = [...ids]
      const idAt = (index) => (index === null ? undefined : known[index % known.length])
      const sections = writes.map(({ content, rank, origin }) => {
        const item = { root: app.root, key, origin: idAt(origin), ...content }
        known.push([base + rank * 100 + ++serial, 0])
        return { client: known.at(-1)[0], clock: 0, items: [item] }
      })
      const outcome = await client.send(
        forge(
          sections,
          deletions.map((index) => [...idAt(index), 1]),
        ),
      )
      if (outcome === 'saved') [ids, accepted] = [known, accepted + writes.length]
      else client = await rawClient(wave, bob)
      expect(client.doc.getMap(app.root).get(key)).toBe('first')
    }
  })
  await fc.assert(property, { seed: 8, numRuns: 50 })
  expect(accepted).toBeGreaterThan(20)
})
