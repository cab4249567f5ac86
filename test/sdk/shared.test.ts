import { JSDOM } from 'jsdom'
import { expect, test } from 'vitest'
import { is, sharedCounter, sharedList, sharedMap, sharedText, sharedValue, together } from 'wavehost/sdk'
import { simulate } from 'wavehost/testing'

function pair(create, manifest = {}) {
  const wave = simulate(manifest)
  const ann = wave.join('Ann')
  const bob = wave.join('Bob')
  return { wave, ann, bob, hers: create(ann.gadget), his: create(bob.gadget) }
}

test('a typed value of the wrong shape is absent when read, and an error when written', async () => {
  const shape = is.object({
    title: is.string,
    size: is.optional(is.number),
    tags: is.array(is.oneOf('a', 'b')),
  })
  const { wave, bob, hers } = pair((gadget) => sharedMap(gadget, 'card', shape))
  await hers.set('good', { title: 'Dough', tags: ['a'] })
  await bob.gadget.submitDelta({
    'card:1': '{"title":"x","tags":["c"]}',
    'card:2': '{"title":"x","tags":[],"size":1e999}',
    'card:3': 'null',
    'card:4': '{',
    cards: '{"title":"x","tags":[]}',
  })
  await wave.settle()
  expect([...hers.entries]).toEqual([['good', { title: 'Dough', tags: ['a'] }]])
  expect(() => hers.set('bad', { title: 1 })).toThrow('The value does not have the shape of "card".')
})

test('a write shows at once, and is taken back when a write rule refuses it', async () => {
  const rules = { writeRules: [{ keys: 'question', writers: 'editors' }] }
  const { wave, hers, his } = pair((gadget) => sharedValue(gadget, 'question', is.string), rules)
  await hers.set('Pizza?')
  await wave.settle()
  const seen = []
  his.onChange(() => seen.push(his.value))
  await expect(his.set('Sushi?')).rejects.toThrow('A write rule gives the key "question" to editors.')
  expect(seen).toEqual(['Pizza?', 'Sushi?', 'Pizza?'])
})

test('writes made together arrive in one call, or are all taken back', async () => {
  const rules = { writeRules: [{ keys: 'total', writers: 'editors' }] }
  const { wave, ann, bob, hers, his } = pair(
    (gadget) => [sharedValue(gadget, 'item', is.number), sharedValue(gadget, 'total', is.number)],
    rules,
  )
  const setBoth = (values, number) => () => {
    for (const value of values) value.set(number)
  }
  const calls = []
  bob.gadget.onState((_, changes) => calls.push(changes.size))
  await together(ann.gadget, setBoth(hers, 1))
  await expect(together(bob.gadget, setBoth(his, 2))).rejects.toThrow('to editors')
  expect(() => together(ann.gadget, () => [hers[0].set(3), hers[1].set('three')])).toThrow(TypeError)
  await wave.settle()
  expect([calls, [...hers, ...his].map(({ value }) => value)]).toEqual([
    [0, 2],
    [1, 1, 1, 1],
  ])
})

test("a counter works under a rule that keeps each person's share their own, on two screens", async () => {
  const rules = { writeRules: [{ keys: 'likes:{participant}:*', writers: 'participant' }] }
  const { wave, bob, hers, his } = pair((gadget) => sharedCounter(gadget, 'likes'), rules)
  await Promise.all([his.add(), his.add(), sharedCounter(bob.anotherScreen().gadget, 'likes').add(5)])
  await wave.settle()
  expect(hers.value).toBe(7)
  expect(() => his.add(0.5)).toThrow(TypeError)
})

test('an item that one person moves while another edits it is moved and edited', async () => {
  const { wave, hers, his } = pair((gadget) => sharedList(gadget, 'tasks', is.string))
  await hers.push('dough', 'sauce', 'oven')
  await wave.settle()
  hers.move(hers.items[2].id, 0)
  his.set(his.items[2].id, 'hot oven')
  await wave.settle()
  expect(hers.items.map(({ value }) => value)).toEqual(['hot oven', 'dough', 'sauce'])
})

test('a list takes an insert between places that have been planted to leave no room', async () => {
  const { wave, bob, hers } = pair((gadget) => sharedList(gadget, 'l', is.string))
  const places = { a: `a0${'z'.repeat(498)}`, c: 'a1', endless: `a0${'z'.repeat(200_000)}` }
  for (const [id, place] of Object.entries(places))
    await bob.gadget.submitDelta({ [`l:${id}`]: `"${id}"`, [`l:${id}:at`]: place })
  await wave.settle()
  await hers.insert(1, 'b')
  expect(hers.items.map(({ value }) => value)).toEqual(['a', 'b', 'c'])
})

test('two people who type or insert at one spot do not interleave', async () => {
  const { wave, hers, his } = pair((gadget) => ({
    text: sharedText(gadget, 't'),
    list: sharedList(gadget, 'l', is.string),
  }))
  for (const [{ text, list }, word] of [
    [hers, 'abc'],
    [his, 'xyz'],
  ]) {
    for (const letter of word) text.set(text.value + letter)
    list.push(...word)
  }
  await wave.settle()
  expect(his.text.value).toMatch(/^(abcxyz|xyzabc)$/)
  expect(his.list.items.map(({ value }) => value).join('')).toMatch(/^(abcxyz|xyzabc)$/)
})

test('a long paste and a long stretch of typing take few keys', async () => {
  const { wave, hers, his } = pair((gadget) => sharedText(gadget, 'notes'))
  hers.set('🍕'.repeat(5000))
  for (let count = 0; count < 128; count++) hers.splice(10_000 + count, 0, 'x')
  await wave.settle()
  expect(his.value).toBe('🍕'.repeat(5000) + 'x'.repeat(128))
  expect(wave.state.size).toBe(7)
})

function fieldFor(text) {
  const { window } = new JSDOM('<textarea></textarea>')
  const field = window.document.querySelector('textarea')
  text.bind(field)
  const fire = (type) => field.dispatchEvent(new window.Event(type))
  function type(letters) {
    field.setRangeText(letters, field.selectionStart, field.selectionEnd, 'end')
    fire('input')
  }
  return { field, fire, type }
}

test('a bound field keeps its caret while another types ahead of it, even during composition', async () => {
  const { wave, hers, his } = pair((gadget) => sharedText(gadget, 'notes'))
  const { field, fire, type } = fieldFor(hers)
  type('one three')
  field.setSelectionRange(4, 4)
  await wave.settle()
  await his.splice(0, 0, 'zero ')
  await wave.settle()
  type('two ')
  expect(field.value).toBe('zero one two three')

  fire('compositionstart')
  type('に')
  await his.splice(0, 0, '> ')
  await wave.settle()
  expect(field.value).toBe('zero one two にthree')
  fire('compositionend')
  type('!')
  await wave.settle()
  expect([field.value, his.value]).toEqual(['> zero one two に!three', '> zero one two に!three'])
})
