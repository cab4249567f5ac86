import fc from 'fast-check'
import { expect, test } from 'vitest'
import { is, sharedCounter, sharedList, sharedText } from 'wavehost/sdk'
import { simulate } from 'wavehost/testing'
import { scaled } from '../support/property-runs.ts'

const RUNS = { seed: 2009, numRuns: scaled(150) }

/** Random edits by three people, mixed with disconnections, reconnections and network deliveries. */
function stories(edit) {
  const act = fc.oneof(
    { weight: 5, arbitrary: edit },
    fc.constantFrom('goOffline', 'goOnline'),
    fc.constant('settle'),
  )
  return fc.record({
    seed: fc.nat(),
    steps: fc.array(fc.tuple(fc.nat(2), act), { maxLength: 60, size: 'max' }),
  })
}

/** Returns everyone's copy at the end, and that of someone who joins only then. */
async function play({ seed, steps }, create, apply) {
  const wave = simulate({}, { seed })
  const people = ['Ann', 'Bob', 'Cy'].map((name) => wave.join(name))
  const copies = people.map(({ gadget }) => create(gadget))
  for (const [who, act] of steps) {
    if (act === 'settle') await wave.settle()
    else if (typeof act === 'string') people[who][act]()
    else apply(copies[who], act, people[who].gadget)
  }
  for (const person of people) person.goOnline()
  await wave.settle()
  return [...copies, create(wave.join('Di').gadget)]
}

function expectSame([first, ...rest]) {
  for (const each of rest) expect(each).toEqual(first)
}

test('a counter loses no click', async () => {
  await fc.assert(
    fc.asyncProperty(stories(fc.integer({ min: -3, max: 9 })), async (story) => {
      let total = 0
      const copies = await play(
        story,
        (gadget) => sharedCounter(gadget, 'clicks'),
        (counter, amount) => {
          total += amount
          counter.add(amount)
        },
      )
      expect(copies.map(({ value }) => value)).toEqual([total, total, total, total])
    }),
    RUNS,
  )
})

const listEdit = fc.record({
  kind: fc.constantFrom('insert', 'insert', 'move', 'move', 'set', 'remove'),
  from: fc.nat(),
  to: fc.nat(),
})

test('a list acts like an array for its writer, and converges with each item once and none lost', async () => {
  await fc.assert(
    fc.asyncProperty(stories(listEdit), async (story) => {
      const inserted = new Set()
      const removed = new Set()
      let serial = 0
      const copies = await play(
        story,
        (gadget) => sharedList(gadget, 'tasks', is.number),
        (list, { kind, from, to }) => {
          const model = list.items.map(({ value }) => value)
          const at = from % model.length
          if (kind === 'insert' || model.length === 0) {
            const values = Array.from({ length: 1 + (from % 3) }, () => serial++)
            const index = to % (model.length + 1)
            list.insert(index, ...values)
            model.splice(index, 0, ...values)
            for (const { id } of list.items) inserted.add(id)
          } else if (kind === 'move') {
            const index = to % model.length
            list.move(list.items[at].id, index)
            model.splice(index, 0, ...model.splice(at, 1))
          } else if (kind === 'set') {
            model[at] = serial++
            list.set(list.items[at].id, model[at])
          } else {
            removed.add(list.items[at].id)
            list.remove(list.items[at].id)
            model.splice(at, 1)
          }
          expect(list.items.map(({ value }) => value)).toEqual(model)
        },
      )
      expectSame(copies.map(({ items }) => items))
      const ids = copies[0].items.map(({ id }) => id)
      expect(ids.filter((id) => !removed.has(id)).sort()).toEqual(
        [...inserted].filter((id) => !removed.has(id)).sort(),
      )
    }),
    RUNS,
  )
})

const textEdit = fc.record({
  at: fc.oneof(fc.nat(), fc.constant(-1)),
  count: fc.constantFrom(0, 0, 0, 1, 3),
  length: fc.nat(3),
})

test('a text acts like a string for its writer, and converges on all that nobody deleted, in the order that each saw', async () => {
  await fc.assert(
    fc.asyncProperty(stories(textEdit), async (story) => {
      const kept = new Set()
      const seen = []
      let serial = 0
      const copies = await play(
        story,
        (gadget) => sharedText(gadget, 'notes'),
        (text, { at, count, length }) => {
          const model = [...text.value]
          const index = at < 0 ? model.length : at % (model.length + 1)
          // Each is unique, and every other one takes two code units.
          const typed = Array.from({ length }, () =>
            String.fromCodePoint((serial % 2 ? 0x4e00 : 0x20000) + serial++),
          )
          const offset = model.slice(0, index).join('').length
          const deleted = model.splice(index, count, ...typed)
          text.splice(offset, deleted.join('').length, typed.join(''))
          for (const letter of typed) kept.add(letter)
          for (const letter of deleted) kept.delete(letter)
          expect(text.value).toBe(model.join(''))
          seen.push(model)
        },
      )
      expectSame(copies.map(({ value }) => value))
      const letters = [...copies[0].value]
      expect(letters.toSorted()).toEqual([...kept].sort())
      for (const model of seen)
        expect(letters.filter((letter) => model.includes(letter))).toEqual(
          model.filter((letter) => kept.has(letter)),
        )
    }),
    RUNS,
  )
})

const name = fc.constantFrom('', 'a', 'b', 'at', '__proto__', 'a.0')
const junk = fc.record({
  key: fc.array(name, { maxLength: 3 }).map((parts) => ['it', ...parts].join(':')),
  value: fc.oneof(
    fc.json({ maxDepth: 1 }),
    fc.constantFrom(
      null,
      '',
      'xx',
      'a0',
      'a00',
      'a1',
      'zzzz',
      'A00000000000000000000000000',
      '1e999',
      '9007199254740991',
      '"text"',
    ),
    fc
      .record({
        parent: fc.constantFrom('', 'a.0', 'b.0', 'b.7'),
        side: fc.constantFrom('left', 'right'),
        text: fc.constantFrom('', 'xy'),
      })
      .map((run) => JSON.stringify(run)),
  ),
})

test.each([
  ['counter', (gadget) => sharedCounter(gadget, 'it'), (counter) => counter.add(), ({ value }) => value],
  [
    'list',
    (gadget) => sharedList(gadget, 'it', is.string),
    (list, at) => list.insert(at, 'item'),
    ({ items }) => items,
  ],
  [
    'text',
    (gadget) => sharedText(gadget, 'it'),
    (text, at) => text.splice(at, at % 2, 'ab'),
    ({ value }) => value,
  ],
])(
  'whatever else is written under its keys, a %s neither throws nor diverges',
  async (_, create, edit, read) => {
    await fc.assert(
      fc.asyncProperty(stories(fc.oneof(junk, fc.nat(4))), async (story) => {
        const copies = await play(story, create, (shared, act, gadget) =>
          typeof act === 'number' ? edit(shared, act) : gadget.submitDelta(new Map([[act.key, act.value]])),
        )
        expectSame(copies.map(read))
      }),
      { ...RUNS, numRuns: scaled(60) },
    )
  },
)
