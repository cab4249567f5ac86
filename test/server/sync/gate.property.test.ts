import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { DEFAULT_LIMITS } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { GadgetReplayer } from '../../../server/features/history/replayers.ts'
import { WaveDocument } from '../../../server/sync/document/wave-document.ts'
import { Batch } from '../../../server/sync/gate/batch.ts'
import { Claims } from '../../../server/sync/gate/claims.ts'
import { Gate } from '../../../server/sync/gate/gate.ts'
import { Roster } from '../../../server/sync/gate/roster.ts'
import { stateOf, updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { scaled } from '../../support/property-runs.ts'

const PEOPLE = { ann: 'owner', bob: 'contributor', eve: 'contributor', vic: 'viewer' }
const NAMES = Object.keys(PEOPLE)
const ROOTS = ['gadget:votes', 'gadget:board', 'gadget:removed', 'other']
const KEYS = [...NAMES, 'title']

const roster = new Roster({
  title: '',
  participants: NAMES.map((id) => ({ id, role: PEOPLE[id] })),
  instances: [
    { id: 'votes', writeRules: [{ keys: '{participant}', writers: 'participant' }] },
    { id: 'board', writeRules: [{ keys: 'title', writers: 'owners' }] },
  ],
})

/** The rules once more, spelt out, so that the test does not take the gate's word for them. */
function mayWrite(who, root, key) {
  if (who === 'vic') return false
  if (root === 'gadget:votes') return key === who
  return root === 'gadget:board' && (key !== 'title' || who === 'ann')
}

const PLACES = ROOTS.flatMap((root) => KEYS.map((key) => ({ root, key })))

/** A gate with a log in memory, and a plain Yjs document that follows the log one update at a time. */
function gatedWave(limits = DEFAULT_LIMITS) {
  const document = new WaveDocument()
  const claims = new Claims()
  const logDoc = new Y.Doc()
  const broadcastDoc = new Y.Doc()
  const writers = new Map()
  const replayed = Object.fromEntries(ROOTS.map((root) => [root, new GadgetReplayer()]))
  let batch = new Batch(document, claims, limits)

  const forbiddenTo = (who) =>
    PLACES.filter(({ root, key }) => !mayWrite(who, root, key)).map(({ root, key }) => {
      const latest = logDoc.getMap(root)._map.get(key)
      return `${root} ${key} ${latest?.lastId.client} ${latest?.lastId.clock} ${logDoc.getMap(root).get(key)}`
    })

  return {
    document,
    logDoc,
    broadcastDoc,
    /** Says whether the gate took it, and checks the invariant if it did. */
    offer(who, proposal) {
      const count = batch.accepted.length
      try {
        new Gate(batch, roster, limits).admit(who, proposal)
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        expect(batch.accepted.length).toBe(count)
        return false
      }
      for (const { bytes, subject, changes } of batch.accepted.slice(count)) {
        const before = forbiddenTo(who)
        Y.applyUpdate(logDoc, bytes)
        expect(forbiddenTo(who)).toEqual(before)
        // What the log says that an entry came to is what Yjs makes of it.
        replayed[`gadget:${subject}`]?.play([{ changes }])
        expect(ROOTS.map((root) => Object.fromEntries(replayed[root].entries))).toEqual(stateIn(logDoc))
        expect([logDoc.store.pendingStructs, logDoc.store.pendingDs]).toEqual([null, null])
        for (const { id } of Y.decodeUpdate(bytes).structs) {
          expect(writers.get(id.client) ?? who).toBe(who)
          writers.set(id.client, who)
        }
      }
      return true
    },
    commit() {
      for (const claim of batch.claims.own) claims.add(claim)
      const update = document.apply(batch.changes)
      if (update) Y.applyUpdate(broadcastDoc, update)
      batch = new Batch(document, claims, limits)
    },
  }
}

const who = fc.constantFrom(...NAMES)
const value = fc.oneof(
  fc.constant(null),
  fc.constantFrom('1', '2', 'a longer value, of some forty bytes or so'),
)
const index = fc.nat(40)
const place = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...PLACES.slice(0, 10)) },
  fc.constantFrom(...PLACES),
)

const honestStep = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      do: fc.constant('write'),
      who,
      changes: fc.array(fc.tuple(index, fc.option(value, { nil: undefined })), {
        minLength: 1,
        maxLength: 3,
      }),
      send: fc.boolean(),
    }),
  },
  { weight: 2, arbitrary: fc.record({ do: fc.constantFrom('upload', 'download'), who }) },
  fc.record({ do: fc.constant('patch'), who, place, value }),
  { weight: 2, arbitrary: fc.constant({ do: 'commit' }) },
)

const rarely = (arbitrary) => fc.oneof({ weight: 8, arbitrary: fc.constant(undefined) }, arbitrary)

/** Ids are picked among those that exist or nearly do, or most forgeries would fail for the dullest reason. */
const craftedStep = fc.record({
  do: fc.constant('craft'),
  who,
  sections: fc.array(
    fc.record({
      client: fc.oneof(fc.constant(undefined), fc.integer({ min: 1, max: 9 })),
      offset: fc.constantFrom(0, 0, 0, 0, -1, -2, 1),
      items: fc.array(
        fc.record({
          place,
          origin: fc.option(index, { nil: undefined, freq: 2 }),
          rightOrigin: rarely(index),
          values: fc.option(fc.array(value, { minLength: 1, maxLength: 3 }), { nil: undefined, freq: 3 }),
          overwritten: fc.integer({ min: 1, max: 4 }),
          oddity: rarely(fc.constantFrom({ skip: 1 }, { collected: 1 }, { values: [7] }, { key: undefined })),
        }),
        { minLength: 1, maxLength: 2 },
      ),
    }),
    { maxLength: 2 },
  ),
  deletions: fc.array(fc.tuple(index, fc.integer({ min: 1, max: 3 })), { maxLength: 1 }),
})

function craft({ who, sections, deletions }, logDoc) {
  const next = (client) => Y.getState(logDoc.store, client)
  const ids = [1, 2, 3, 5, 6, 7].flatMap((client) =>
    Array.from({ length: next(client) + 1 }, (_, clock) => [client, clock]),
  )
  const id = (pick) => (pick === undefined ? undefined : ids[pick % ids.length])
  return forge(
    sections.map(({ client = 5 + NAMES.indexOf(who), offset, items }) => ({
      client,
      clock: Math.max(0, next(client) + offset),
      items: items.map(({ place, origin, rightOrigin, oddity, ...item }) => ({
        ...place,
        ...item,
        origin: id(origin),
        rightOrigin: id(rightOrigin),
        ...oddity,
      })),
    })),
    deletions.map(([pick, length]) => [...id(pick), length]),
  )
}

function play(steps, limits = DEFAULT_LIMITS) {
  const wave = gatedWave(limits)
  const tally = { forgeriesTaken: 0, forgeriesRefused: 0, honestRefused: 0 }
  // Ann's and Bob's documents keep overwritten values, as one with an undo manager does.
  const docs = Object.fromEntries(
    NAMES.map((name, i) => [name, Object.assign(new Y.Doc({ gc: i > 1 }), { clientID: i + 1 })]),
  )
  const behind = new Set()
  const honestly = (name, type, bytes) => {
    if (!wave.offer(name, { type, bytes })) tally.honestRefused++
  }
  const upload = (name) => {
    honestly(name, 'backlog', Y.encodeStateAsUpdate(docs[name]))
    behind.delete(name)
  }
  const download = (name) => {
    // Yjs would pick a new id, at random, on seeing that a forger has used this one.
    const { clientID } = docs[name]
    docs[name].clientID = 0
    Y.applyUpdate(docs[name], wave.document.encode(Y.encodeStateVector(docs[name])))
    docs[name].clientID = clientID
  }

  for (const step of steps) {
    if (step.do === 'commit') wave.commit()
    if (step.do === 'upload') upload(step.who)
    if (step.do === 'download') download(step.who)
    if (step.do === 'patch') {
      const { root, key } = step.place
      const taken = wave.offer(step.who, {
        type: 'delta',
        instanceId: root.replace('gadget:', ''),
        delta: [[key, step.value]],
      })
      if (limits === DEFAULT_LIMITS) expect(taken).toBe(mayWrite(step.who, root, key))
    }
    if (step.do === 'craft') {
      const taken = wave.offer(step.who, { type: 'update', bytes: craft(step, wave.logDoc) })
      tally[taken ? 'forgeriesTaken' : 'forgeriesRefused']++
    }
    if (step.do === 'write' && step.who !== 'vic') {
      const allowed = PLACES.filter(({ root, key }) => mayWrite(step.who, root, key))
      const update = updateFrom(docs[step.who], () => {
        for (const [pick, value] of step.changes) {
          const { root, key } = allowed[pick % allowed.length]
          if (value === undefined) docs[step.who].getMap(root).delete(key)
          else docs[step.who].getMap(root).set(key, value)
        }
      })
      if (!step.send || behind.has(step.who)) behind.add(step.who)
      else if (update) honestly(step.who, 'update', update)
    }
  }
  for (const name of NAMES) upload(name)
  wave.commit()
  for (const name of NAMES) download(name)
  return { wave, docs, tally }
}

const stateIn = (doc) => ROOTS.map((root) => stateOf(doc, root))
const serverState = ({ document }) => ROOTS.map((root) => Object.fromEntries(document.state(root)))

function reloaded({ document }) {
  const copy = new WaveDocument()
  copy.restore([document.encode()])
  copy.measure()
  return copy
}

test('whatever the gate takes from someone leaves unchanged all that they may not write', () => {
  const seen = { forgeriesTaken: 0, forgeriesRefused: 0 }
  const steps = fc.array(fc.oneof(honestStep, craftedStep), { minLength: 20, maxLength: 60 })
  const property = fc.property(steps, (steps) => {
    const { wave, tally } = play(steps)
    seen.forgeriesTaken += tally.forgeriesTaken
    seen.forgeriesRefused += tally.forgeriesRefused
    // The log, the broadcasts and a snapshot all tell the same story.
    expect(stateIn(wave.logDoc)).toEqual(serverState(wave))
    expect(stateIn(wave.broadcastDoc)).toEqual(serverState(wave))
    expect(serverState({ document: reloaded(wave) })).toEqual(serverState(wave))
  })
  fc.assert(property, { seed: 2009, numRuns: scaled(600) })
  expect(Math.min(seen.forgeriesTaken, seen.forgeriesRefused)).toBeGreaterThan(scaled(500))
})

test('honest clients are never refused and converge, however their updates are delayed and batched', () => {
  const property = fc.property(fc.array(honestStep, { minLength: 20, maxLength: 80 }), (steps) => {
    const { wave, docs, tally } = play(steps)
    expect(tally.honestRefused).toBe(0)
    for (const name of NAMES) expect(stateIn(docs[name])).toEqual(serverState(wave))
    expect(wave.document.size).toBe(reloaded(wave).size)
  })
  fc.assert(property, { seed: 2010, numRuns: scaled(300) })
})

test('no mix of updates takes an instance past its limit', () => {
  const limits = { ...DEFAULT_LIMITS, state: 100 }
  const steps = fc.array(fc.oneof({ weight: 3, arbitrary: honestStep }, craftedStep), {
    minLength: 30,
    maxLength: 60,
  })
  const property = fc.property(steps, (steps) => {
    const board = serverState(play(steps, limits).wave)[1]
    expect(Object.entries(board).flat().join('').length).toBeLessThanOrEqual(100)
  })
  fc.assert(property, { seed: 2011, numRuns: scaled(200) })
})

test('damaged updates are refused or harmless, and never an error of the server', () => {
  const sound = updateFrom(Object.assign(new Y.Doc(), { clientID: 3 }), ({ doc }) => {
    for (const key of ['eve', 'bob', 'eve']) doc.getMap('gadget:board').set(key, 'value')
  })
  const flips = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { maxLength: 3 })
  const damaged = fc.tuple(flips, fc.nat(2 * sound.length)).map(([flips, length]) => {
    const bytes = sound.slice()
    for (const [at, byte] of flips) bytes[at] = byte
    return bytes.subarray(0, length)
  })
  const property = fc.property(fc.oneof(damaged, fc.uint8Array()), (bytes) => {
    const wave = gatedWave()
    wave.offer('eve', { type: 'update', bytes })
    wave.commit()
    expect(stateIn(wave.logDoc)).toEqual(serverState(wave))
  })
  fc.assert(property, { seed: 2012, numRuns: scaled(2000) })
})
