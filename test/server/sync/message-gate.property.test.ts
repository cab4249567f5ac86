import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { DEFAULT_LIMITS } from '../../../protocol/limits.ts'
import { plainText, withoutFormatCleanup } from '../../../protocol/rich-text/reading.ts'
import { MessageReplayer } from '../../../server/features/history/replayers.ts'
import { piecesFor } from '../../../server/sync/document/pieces.ts'
import { WaveDocument } from '../../../server/sync/document/wave-document.ts'
import { updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { bodiesIn, fragmentIn, gatedWave, MESSAGES, mayEdit, NAMES } from '../../support/message-gate.ts'
import { scaled } from '../../support/property-runs.ts'
import { element } from '../../support/rich-text.ts'

const bodyCalled = (title) => [
  { type: 'heading', attrs: { level: 2 }, content: [{ type: 'text', text: title }] },
  {
    type: 'paragraph',
    content: [
      { type: 'text', text: 'at ' },
      { type: 'text', text: 'eight', marks: [{ type: 'strong' }] },
    ],
  },
]

/** What each node may hold, spelt out for the nodes that this test makes. */
function fitsSchema(type) {
  const holdsText = ['paragraph', 'heading'].includes(type.nodeName)
  const attributes = type instanceof Y.XmlElement ? Object.entries(type.getAttributes()) : []
  const isSound = ({ insert, attributes = {} }) =>
    typeof insert === 'string' &&
    Object.entries(attributes).every(
      ([name, { href }]) => name === 'strong' || (name === 'link' && href.startsWith('https:')),
    )
  return (
    attributes.every(
      ([name, value]) => type.nodeName === 'heading' && name === 'level' && [1, 2, 3].includes(value),
    ) &&
    type
      .toArray()
      .every((child) =>
        child instanceof Y.XmlText
          ? holdsText && child.toDelta().every(isSound)
          : !holdsText &&
            ['paragraph', 'heading', 'blockquote'].includes(child.nodeName) &&
            fitsSchema(child),
      )
  )
}

const who = fc.constantFrom(...NAMES)
const index = fc.nat(1000)
const pick = (list, index) => list[index % list.length]

const EDITS = {
  type: (text, at) => text.insert(at % (text.length + 1), 'xyz'),
  erase: (text, at) => text.delete(at % (text.length + 1), 2),
  embolden: (text, at) =>
    text.format(at % (text.length + 1), Math.min(3, text.length - (at % (text.length + 1))), {
      strong: at % 3 ? {} : null,
    }),
  split: (text, at) =>
    text.parent.parent.insert(0, [
      at % 2
        ? element('paragraph', {}, 'new')
        : element('blockquote', {}, element('heading', { level: 1 }, 'new')),
    ]),
  drop: (text) => text.parent.parent.delete(0),
  level: (text, at) => text.parent.nodeName === 'heading' && text.parent.setAttribute('level', 1 + (at % 3)),
  vote: (text, at, who) => text.doc.getMap('gadget:votes').set(who, `${at}`),
}

const honestStep = fc.oneof(
  {
    weight: 8,
    arbitrary: fc.record({
      do: fc.constant('edit'),
      who,
      how: fc.constantFrom(...Object.keys(EDITS)),
      where: index,
      at: index,
      send: fc.boolean(),
    }),
  },
  { weight: 4, arbitrary: fc.record({ do: fc.constantFrom('upload', 'download', 'undo'), who }) },
  { weight: 3, arbitrary: fc.constant({ do: 'commit' }) },
)

const command = fc.record({
  do: fc.constantFrom('change', 'remove', 'restore'),
  who,
  id: fc.constantFrom(...MESSAGES),
})

const content = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.constantFrom(
      { text: 'forged' },
      { text: '🍕' },
      { overwritten: 2 },
      { format: ['strong', '{}'] },
      { node: 'paragraph' },
    ),
  },
  fc.constantFrom(
    ...[
      { collected: 2 },
      { node: '#text' },
      { node: '#body' },
      { node: 'script' },
      { values: [2] },
      { values: ['{}'] },
      { values: [null] },
    ],
    ...['{"href":"https://a.example"}', '{"href":"javascript:go()"}', '{'].map((json) => ({
      format: ['link', json],
    })),
  ),
)

const craftedStep = fc.record({
  do: fc.constant('craft'),
  who,
  items: fc.array(
    fc.tuple(
      content,
      fc.oneof(
        { weight: 3, arbitrary: fc.record({ origin: index }) },
        { weight: 2, arbitrary: fc.record({ origin: index, beside: fc.integer({ min: -3, max: 3 }) }) },
        fc.record({ origin: index, rightOrigin: index }),
        fc.record({ rightOrigin: index }),
        fc.record({ parent: index, key: fc.constantFrom(undefined, undefined, 'level', 'onclick') }),
        fc.record({ root: fc.constantFrom('flow', 'messages'), key: fc.constantFrom(...MESSAGES, 'new') }),
      ),
    ),
    { maxLength: 2 },
  ),
  deletion: fc.option(fc.tuple(index, fc.integer({ min: 1, max: 3 })), { nil: undefined, freq: 2 }),
})

/** Ids are picked among those that exist, and mostly among the forger's own message, where forgeries get furthest. */
function craft({ who, items, deletion }, logDoc) {
  const all = [...logDoc.store.clients.keys()]
    .sort()
    .flatMap((client) =>
      Array.from({ length: Y.getState(logDoc.store, client) }, (_, clock) => [client, clock]),
    )
  const own = all.filter(([client]) => client % 10 === NAMES.indexOf(who))
  const id = (index) =>
    index === undefined ? undefined : pick(index % 3 && own.length > 0 ? own : all, index >> 1)
  const client = 10 + NAMES.indexOf(who)
  const forged = items.map(([content, { origin, beside, rightOrigin, parent, ...place }]) => ({
    ...content,
    ...place,
    origin: id(origin),
    rightOrigin:
      beside === undefined ? id(rightOrigin) : [id(origin)[0], Math.max(0, id(origin)[1] + beside)],
    parent: id(parent),
  }))
  return forge(
    forged.length > 0 ? [{ client, clock: Y.getState(logDoc.store, client), items: forged }] : [],
    deletion ? [[...id(deletion[0]), deletion[1]]] : [],
  )
}

function play(steps, { limits = DEFAULT_LIMITS, title = 'Pizza' } = {}) {
  const wave = gatedWave(limits, bodyCalled(title))
  const tally = { forgeriesTaken: 0, forgeriesRefused: 0, honestRefused: 0 }
  // Ann and Bob have our page, with its undo. Eve and Vic have stock documents, which tidy formatting unasked.
  const docs = Object.fromEntries(
    NAMES.map((name, i) => [
      name,
      Object.assign(i < 2 ? withoutFormatCleanup(new Y.Doc()) : new Y.Doc(), { clientID: 30 + i }),
    ]),
  )
  const undo = Object.fromEntries(
    ['ann', 'bob'].map((name) => [
      name,
      new Y.UndoManager(docs[name].getMap('messages'), { captureTimeout: 0 }),
    ]),
  )
  const behind = new Set()
  const honestly = (name, type, bytes) => {
    if (!wave.offer(name, { type, bytes })) tally.honestRefused++
  }
  const upload = (name) => {
    honestly(name, 'backlog', Y.encodeStateAsUpdate(docs[name]))
    behind.delete(name)
  }
  const download = (name) =>
    Y.applyUpdate(docs[name], wave.document.encode(Y.encodeStateVector(docs[name])), 'server')
  for (const name of NAMES) download(name)

  for (const step of steps) {
    if (step.do === 'commit') wave.commit()
    if (step.do === 'upload') upload(step.who)
    if (step.do === 'download') download(step.who)
    if (step.do === 'undo' && undo[step.who]?.undo()) behind.add(step.who)
    if (step.do === 'craft')
      tally[
        wave.offer(step.who, { type: 'update', bytes: craft(step, wave.logDoc) })
          ? 'forgeriesTaken'
          : 'forgeriesRefused'
      ]++
    if (
      'id' in step &&
      wave.offer(step.who, {
        type: step.do,
        id: step.id,
        body: step.do === 'remove' ? undefined : bodyCalled(title),
      })
    ) {
      expect(step.do === 'restore' ? step.who === 'ann' : mayEdit(step.who, step.id)).toBe(true)
    }
    if (step.do === 'edit') {
      const fragments = MESSAGES.filter((id) => mayEdit(step.who, id)).flatMap(
        (id) => fragmentIn(docs[step.who], id) ?? [],
      )
      const text = pick(
        fragments.flatMap((fragment) => [...fragment.createTreeWalker((node) => node instanceof Y.XmlText)]),
        step.where,
      )
      const update = text && updateFrom(docs[step.who], () => EDITS[step.how](text, step.at, step.who))
      if (!step.send || behind.has(step.who)) behind.add(step.who)
      else if (update) honestly(step.who, 'update', update)
    }
  }
  for (const name of NAMES) upload(name)
  wave.commit()
  for (const name of NAMES) download(name)
  return { wave, docs, tally }
}

const serverBodies = ({ document }) => MESSAGES.map((id) => document.body(id))

test('whatever the gate takes from someone leaves unchanged every message that they may not edit, and fits the schema', () => {
  const seen = { forgeriesTaken: 0, forgeriesRefused: 0 }
  const step = fc.oneof({ weight: 8, arbitrary: honestStep }, { weight: 12, arbitrary: craftedStep }, command)
  const property = fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), (steps) => {
    // A character of two code units is spoilt by any write that so much as names its middle.
    const { wave, tally } = play(steps, { title: '🍕🍕🍕' })
    seen.forgeriesTaken += tally.forgeriesTaken
    seen.forgeriesRefused += tally.forgeriesRefused
    const newcomer = withoutFormatCleanup(new Y.Doc())
    Y.applyUpdate(newcomer, wave.document.encode())
    expect([newcomer.store.pendingStructs, piecesFor(wave.document, new Uint8Array([0])).length]).toEqual([
      null,
      1,
    ])
    for (const doc of [wave.logDoc, wave.broadcastDoc, newcomer]) {
      expect(MESSAGES.flatMap((id) => fragmentIn(doc, id) ?? []).every(fitsSchema)).toBe(true)
    }
  })
  fc.assert(property, { seed: 2013, numRuns: scaled(400) })
  expect(Math.min(seen.forgeriesTaken, seen.forgeriesRefused)).toBeGreaterThan(scaled(1000))
})

test('honest editors and readers are never refused, and agree with the server, its log and playback', () => {
  const property = fc.property(fc.array(honestStep, { minLength: 20, maxLength: 80 }), (steps) => {
    const { wave, docs, tally } = play(steps)
    expect(tally.honestRefused).toBe(0)
    for (const doc of [docs.ann, docs.bob, wave.logDoc, wave.broadcastDoc])
      expect(bodiesIn(doc)).toEqual(serverBodies(wave))
    const textsOf = (bodies) => bodies.map(plainText)
    for (const doc of [docs.eve, docs.vic])
      expect(textsOf(bodiesIn(doc))).toEqual(textsOf(serverBodies(wave)))

    for (const id of MESSAGES) {
      const entries = wave.log.filter(({ subject }) => subject === id)
      const [first, second] = [new MessageReplayer(id), new MessageReplayer(id)]
      first.play(entries.slice(0, entries.length >> 1))
      second.load(first.checkpoint())
      second.play(entries.slice(entries.length >> 1))
      expect(second.body).toEqual(wave.document.body(id))
    }
    const reloaded = new WaveDocument()
    reloaded.restore([wave.document.encode()])
    reloaded.measure()
    expect(reloaded.stateSize('messages')).toBe(wave.document.stateSize('messages'))
  })
  fc.assert(property, { seed: 2014, numRuns: scaled(300) })
})

test('no mix of updates takes a message past its limit', () => {
  let largest = 0
  const step = fc.oneof({ weight: 4, arbitrary: honestStep }, { weight: 2, arbitrary: craftedStep })
  const property = fc.property(fc.array(step, { minLength: 40, maxLength: 80 }), (steps) => {
    const { document } = play(steps, { limits: { ...DEFAULT_LIMITS, message: 75 } }).wave
    largest = Math.max(largest, ...MESSAGES.map((id) => document.messageSize(id)))
  })
  fc.assert(property, { seed: 2015, numRuns: scaled(150) })
  expect(largest).toBe(75)
})
