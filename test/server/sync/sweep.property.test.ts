import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { DEFAULT_LIMITS } from '../../../protocol/limits.ts'
import { inCausalOrder } from '../../../server/sync/document/causal-order.ts'
import { decodeUpdate, encodeUpdate } from '../../../server/sync/document/codec.ts'
import { piecesFor } from '../../../server/sync/document/pieces.ts'
import { sweepOfDeleted } from '../../../server/sync/document/sweep/candidates.ts'
import { WaveDocument } from '../../../server/sync/document/wave-document.ts'
import { Batch } from '../../../server/sync/gate/batch.ts'
import { Claims } from '../../../server/sync/gate/claims.ts'
import { Gate } from '../../../server/sync/gate/gate.ts'
import { Roster } from '../../../server/sync/gate/roster.ts'
import { stateOf, updateFrom } from '../../support/clients.ts'
import { scaled } from '../../support/property-runs.ts'

const ROOT = 'gadget:board'
const KEYS = ['a', 'b']
const NAMES = ['ann', 'bob', 'cy', 'di']

const roster = new Roster({
  title: '',
  participants: NAMES.map((id) => ({ id, role: 'contributor' })),
  instances: [{ id: 'board', writeRules: [] }],
})

function reloaded(document) {
  const copy = new WaveDocument()
  copy.restore([document.encode()])
  copy.swept.add(document.swept.spans)
  copy.measure()
  return copy
}

/** A server that sweeps, stock documents on slow lines to it, and a witness that has every update and is never swept. */
function world(tally) {
  const [document, claims, witness] = [new WaveDocument(), new Claims(), new Y.Doc()]
  /** It takes the same steps as the server, but is loaded from a snapshot now and then. */
  let otherNode = new WaveDocument()
  let [writes, documents, noted] = [0, 0, []]

  const freshDoc = () => {
    const doc = new Y.Doc()
    doc.clientID = (++documents * 7919) % 1009
    return doc
  }
  const people = NAMES.map((name) => ({ name, doc: freshDoc(), line: undefined }))

  function commit(person, bytes, proposal = { type: 'backlog', bytes }) {
    const batch = new Batch(document, claims, DEFAULT_LIMITS)
    try {
      new Gate(batch, roster, DEFAULT_LIMITS).admit(person.name, proposal)
    } catch (error) {
      expect(error).toMatchObject({ kind: 'conflict', message: expect.stringContaining('fresh document') })
      tally.refused++
      return void Object.assign(person, { doc: freshDoc(), line: undefined })
    }
    for (const claim of batch.claims.own) claims.add(claim)
    const update = document.apply(batch.changes)
    otherNode.apply(batch.changes)
    if (!update) return
    Y.applyUpdate(witness, update)
    for (const { line } of people) line?.down.push(update)
  }

  const acts = {
    write(person, key, value = String(++writes)) {
      const update = updateFrom(person.doc, () => person.doc.getMap(ROOT).set(key, value))
      person.line?.up.push(update)
    },
    send(person) {
      while (person.line?.up.length) commit(person, person.line.up.shift())
    },
    receive(person, count = Number.POSITIVE_INFINITY) {
      for (const update of person.line?.down.splice(0, count) ?? []) Y.applyUpdate(person.doc, update)
    },
    leave(person) {
      person.line = undefined
    },
    /** The download is cut into single writes, as that of a large wave is into pieces. */
    connect(person) {
      const stateVector = Y.encodeStateVector(person.doc)
      const clocks = Y.decodeStateVector(stateVector)
      const { writes, deletions } = decodeUpdate(piecesFor(document, stateVector)[0])
      if (writes.some(({ client }) => client >= 2 ** 53 - 2 ** 24)) tally.grafted++
      const down = inCausalOrder(writes, (client) => clocks.get(client) ?? 0).map((write) =>
        encodeUpdate({ writes: [write], deletions: [] }),
      )
      down.push(encodeUpdate({ writes: [], deletions }))
      person.line = { down, up: [Y.encodeStateAsUpdate(person.doc, document.stateVector())] }
    },
    startAfresh(person) {
      Object.assign(person, { doc: freshDoc(), line: undefined })
    },
    /** A write that everyone sees before the next. */
    settledWrite(person, key) {
      if (!person.line) acts.connect(person)
      acts.receive(person)
      acts.write(person, key)
      acts.send(person)
    },
    note() {
      noted = KEYS.flatMap((key) => document.latestAt({ root: ROOT, key }) ?? [])
    },
    sweep() {
      const before = document.writeCount
      for (const node of [document, otherNode]) node.sweep(noted)
      if (document.writeCount < before) tally.swept++
    },
    patch(person, key, value = String(++writes)) {
      commit(person, undefined, { type: 'delta', instanceId: 'board', delta: [[key, value]] })
    },
    deleteAndSweep(person, key) {
      acts.patch(person, key, null)
      acts.note()
      for (const node of [document, otherNode]) node.sweep(sweepOfDeleted(noted))
      expect(document.latestAt({ root: ROOT, key })).toBeUndefined()
    },
    reload() {
      otherNode = reloaded(otherNode)
    },
  }

  function expectAgreement() {
    for (let round = 0; round < 3; round++) {
      for (const person of people) {
        if (!person.line) acts.connect(person)
        acts.send(person)
      }
      for (const person of people) acts.receive(person)
    }
    const state = stateOf(witness, ROOT)
    for (const node of [document, otherNode]) expect(Object.fromEntries(node.state(ROOT))).toEqual(state)
    for (const { doc } of people)
      expect([stateOf(doc, ROOT), doc.store.pendingStructs]).toEqual([state, null])
    expect(reloaded(document).size).toBe(document.size)
    expect(otherNode.swept.spans).toEqual(document.swept.spans)
    expect(reloaded(otherNode).encode()).toEqual(reloaded(document).encode())
  }

  return { people, acts, expectAgreement, document }
}

const person = fc.nat(NAMES.length - 1)
const key = fc.constantFrom(...KEYS)
const act = (weight, name, ...rest) => ({ weight, arbitrary: fc.tuple(fc.constant(name), person, ...rest) })
const TRAFFIC = [
  act(6, 'settledWrite', key),
  act(6, 'write', key),
  act(4, 'send'),
  act(2, 'receive'),
  act(2, 'receive', fc.nat(4)),
]
const stories = (...acts) => fc.array(fc.oneof(...TRAFFIC, ...acts), { minLength: 30, maxLength: 90 })

test('whenever a sweep comes, every document ends as one that was never swept, or is told to start afresh', () => {
  const tally = { swept: 0, grafted: 0, refused: 0 }
  const upsets = [
    act(2, 'leave'),
    act(2, 'connect'),
    act(1, 'startAfresh'),
    act(3, 'note'),
    act(3, 'sweep'),
    act(1, 'reload'),
  ]
  fc.assert(
    fc.property(stories(...upsets), (story) => {
      const { people, acts, expectAgreement } = world(tally)
      for (const [name, index, detail] of story) acts[name](people[index], detail)
      expectAgreement()
    }),
    { seed: 7, numRuns: scaled(250) },
  )
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(scaled(50))
})

test('keys that are swept whole and written again end alike in documents that have their old writes', () => {
  const tally = { swept: 0, grafted: 0, refused: 0 }
  const upsets = [
    act(3, 'deleteAndSweep', key),
    act(2, 'write', key, fc.constant(null)),
    act(1, 'patch', key),
    act(3, 'startAfresh'),
    ...['leave', 'connect', 'note', 'sweep', 'reload'].map((name) => act(1, name)),
  ]
  fc.assert(
    fc.property(stories(...upsets), (story) => {
      const { people, acts, expectAgreement } = world(tally)
      for (const [name, index, ...details] of story) acts[name](people[index], ...details)
      expectAgreement()
    }),
    { seed: 8, numRuns: scaled(60) },
  )
})

test("someone's last write to a swept key wins, however far the server's repeats lag behind", () => {
  const steps = fc.array(fc.constantFrom('write', 'send', 'receive'), { minLength: 10, maxLength: 30 })
  fc.assert(
    fc.property(steps, (steps) => {
      const { people, acts, document } = world({ swept: 0, grafted: 0, refused: 0 })
      const [ann, bob] = people
      acts.settledWrite(ann, 'a')
      acts.deleteAndSweep(ann, 'a')
      acts.connect(bob)
      acts.receive(bob)
      for (const step of steps) acts[step](bob, step === 'write' ? 'a' : 1)
      acts.write(bob, 'a', 'last')
      acts.send(bob)
      expect(document.state(ROOT)).toEqual([['a', 'last']])
    }),
    { seed: 9, numRuns: scaled(60) },
  )
})

test('someone who was away gets a graft though the heir has merged with its stump', () => {
  const { people, acts, expectAgreement } = world({ swept: 0, grafted: 0, refused: 0 })
  const [ann, bob, cy] = people
  for (const writer of [bob, ann]) acts.settledWrite(writer, 'a')
  acts.settledWrite(cy, 'b')
  acts.leave(cy)
  acts.settledWrite(bob, 'a')
  acts.note()
  acts.sweep()
  acts.settledWrite(ann, 'a')
  expectAgreement()
})

test('a sweep that waits for a round trip to everyone turns none of them away', () => {
  const tally = { swept: 0, grafted: 0, refused: 0 }
  fc.assert(
    fc.property(fc.array(stories(), { minLength: 3, maxLength: 3 }), (chapters) => {
      const { people, acts, expectAgreement } = world(tally)
      for (const each of people) acts.connect(each)
      for (const story of chapters) {
        const tell = (part) => {
          for (const [name, index, detail] of part) acts[name](people[index], detail)
        }
        tell(story.slice(20))
        acts.note()
        tell(story.slice(0, 10))
        for (const each of people) acts.receive(each)
        for (const each of people) acts.send(each)
        tell(story.slice(10, 20))
        acts.sweep()
      }
      expectAgreement()
    }),
    { seed: 7, numRuns: scaled(100) },
  )
  expect(tally.refused).toBe(0)
  expect(tally.swept).toBeGreaterThan(scaled(50))
})
