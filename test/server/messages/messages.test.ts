import { describe, expect, test } from 'vitest'
import * as Y from 'yjs'
import { joined, rawClient, updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { party } from '../../support/people.ts'
import { element, fragmentOf, textOf } from '../../support/rich-text.ts'

const edit = (client, change) => client.send(updateFrom(client.doc, () => change(client.doc)))

test('messages come in threads, under the names that the server saw, and survive a restart', async () => {
  const { server, wave, ann, bob, pizza } = await party()
  const first = await wave.post(ann, 'When?')
  await wave.post(ann, 'Where?')
  await wave.post(bob, 'At eight', first)
  await bob.must('POST', `${wave.path}/messages`, { text: 'No olives', parent: pizza.id, author: ann.id })
  await server.restart()
  expect((await wave.messages()).map(({ text, author, parent }) => [text, author, parent])).toEqual([
    ['No olives', bob.id, pizza.id],
    ['When?', ann.id, null],
    ['At eight', bob.id, first.id],
    ['Where?', ann.id, null],
  ])
})

test('a message that is sent twice under one id is posted once, and nobody else can take the id', async () => {
  const { wave, ann, bob, pizza } = await party()
  const send = (who, id) => who.try('POST', `${wave.path}/messages`, { id, text: 'Hello' })
  const id = 'a'.repeat(16)
  const answers = [
    ...(await Promise.all([send(bob, id), send(bob, id)])),
    await send(ann, id),
    await send(ann, pizza.id),
  ]
  expect(answers.map(({ status }) => status)).toEqual([201, 201, 409, 409])
  expect(await wave.texts()).toEqual(['Hello'])
})

test('editors edit any message and are named on it, contributors their own, and viewers none', async () => {
  const { wave, ann, bob } = await party()
  const vic = await wave.admit('Vic', 'viewer')
  const [anns, bobs] = [await wave.post(ann, 'Ann'), await wave.post(bob, 'Bob')]
  const append = async (who, message) =>
    edit(await rawClient(wave, who), (doc) => textOf(doc, message).insert(3, who.name[0]))

  expect([await append(ann, bobs), await append(bob, bobs)]).toEqual(['saved', 'saved'])
  expect(await append(bob, anns)).toEqual({
    code: 4403,
    reason: "Only editors can change another's message.",
  })
  expect(await append(vic, anns)).toEqual({ code: 4403, reason: 'Viewers cannot make changes.' })
  for (const [who, method] of [
    [bob, 'PUT'],
    [bob, 'DELETE'],
    [vic, 'PUT'],
  ]) {
    expect((await who.try(method, anns.path, { text: 'Mine' })).status).toBe(403)
  }
  expect((await vic.try('POST', `${wave.path}/messages`, { text: 'Hi' })).status).toBe(403)
  expect(await wave.messages()).toMatchObject([
    { text: 'Ann', author: ann.id, editors: [] },
    { text: 'BobBA', author: bob.id, editors: [ann.id] },
  ])
})

describe('a hand-made client, even in its own message, cannot', () => {
  const add = (node) => (doc, message) => fragmentOf(doc, message).push([node])
  const nested = (depth) =>
    depth === 0 ? element('paragraph') : element('blockquote', {}, nested(depth - 1))
  test.each([
    ['change its author', 4403, (doc, { id }) => doc.getMap('flow').set(id, '{}')],
    ['delete its post', 4403, (doc, { id }) => doc.getMap('flow').delete(id)],
    ['make a body without a post', 4403, (doc) => doc.getMap('messages').set('new', new Y.XmlFragment())],
    ['add an unknown element', 4400, add(element('script', {}, 'go()'))],
    ['add an unknown attribute', 4400, add(element('paragraph', { onclick: 'go()' }))],
    ['give an attribute a wrong value', 4400, add(element('heading', { level: '1 onclick=go()' }))],
    ['put text where blocks belong', 4400, add(new Y.XmlText('loose'))],
    ['put a row outside a table', 4400, add(element('table_row'))],
    [
      'link to a script',
      4400,
      (doc, message) => textOf(doc, message).format(0, 2, { link: { href: 'javascript:go()' } }),
    ],
    ['embed an object', 4400, (doc, message) => textOf(doc, message).insertEmbed(0, { image: 'x' })],
    ['nest without end', 4413, add(nested(40))],
    ['pass the size limit', 4413, (doc, message) => textOf(doc, message).insert(0, 'x'.repeat(100_000))],
  ])('%s', async (_, code, change) => {
    const { wave, bob } = await party()
    const message = await wave.post(bob, 'Hello')
    expect(await edit(await rawClient(wave, bob), (doc) => change(doc, message))).toMatchObject({ code })
    expect(await wave.messages()).toMatchObject([
      { author: bob.id, body: [{ content: [{ text: 'Hello' }] }] },
    ])
  })

  test('pile up writes that would take every reader minutes to place', async () => {
    const { wave, bob } = await party()
    const message = await wave.post(bob, 'Hello')
    const client = await rawClient(wave, bob)
    const { client: writer, clock } = textOf(client.doc, message)._start.id
    const items = Array.from({ length: 20_000 }, (_, i) => ({
      text: 'x',
      origin: [writer, clock],
      rightOrigin: i ? [7, i - 1] : undefined,
    }))
    expect(await client.send(forge([{ client: 7, clock: 0, items }]))).toMatchObject({ code: 4413 })
  })
})

test('a stock viewer stays connected when it tidies the formatting that two editors made at once', async () => {
  const { wave, ann, bob } = await party()
  const message = await wave.post(bob, 'Hello there')
  const viewer = await joined(wave, await wave.admit('Vic', 'viewer'))
  let tidied = 0
  viewer.doc.on('update', (_update, _origin, _doc, { local }) => {
    tidied += Number(local)
  })
  const editors = [await rawClient(wave, ann), await rawClient(wave, bob)]
  const updates = editors.map(({ doc }) =>
    updateFrom(doc, () => textOf(doc, message).format(0, 5, { strong: {} })),
  )
  for (const [index, editor] of editors.entries()) await editor.send(updates[index])
  await expect.poll(() => tidied).toBeGreaterThan(0)

  const later = await wave.post(bob, 'Still there?')
  await expect.poll(() => fragmentOf(viewer.doc, later)).toBeDefined()
  expect(viewer.closes).toEqual([])
})

test('typing into a paragraph that has just been deleted comes to nothing, and does not cost the connection', async () => {
  const { wave, ann, bob } = await party()
  const message = await wave.post(bob, 'One\n\nTwo')
  const [anns, bobs] = [await rawClient(wave, ann), await rawClient(wave, bob)]
  const late = updateFrom(bobs.doc, () => textOf(bobs.doc, message).insert(1, 'late'))
  await edit(anns, (doc) => fragmentOf(doc, message).delete(0))
  expect(await bobs.send(late)).toBe('saved')
  expect(await edit(bobs, (doc) => textOf(doc, message).insert(3, '!'))).toBe('saved')
  expect(await message.text()).toBe('Two!')
})

test('a wave of long messages comes down in pieces, whole', async () => {
  const { wave, ann, bob } = await party()
  const messages = []
  for (let i = 0; i < 8; i++)
    messages.push(await wave.post(i % 2 ? ann : bob, `- **${i}** ${'word '.repeat(10_000)}\n\n  > quoted`))
  await edit(await rawClient(wave, ann), (doc) =>
    fragmentOf(doc, messages[0]).insert(0, [element('paragraph', {}, 'First')]),
  )
  const { doc } = await joined(wave, bob)
  expect(doc.store.pendingStructs).toBe(null)
  expect(
    messages.map((message) =>
      /^(<paragraph>First)?.*<strong>(\d)<.*quoted/
        .exec(fragmentOf(doc, message).toString())
        .slice(1)
        .join(''),
    ),
  ).toEqual(['<paragraph>First0', ...'1234567'])
})

test('editors move posts among their siblings, however often', async () => {
  const { wave, ann, bob } = await party()
  const [a, b, c] = [await wave.post(ann, 'a'), await wave.post(ann, 'b'), await wave.post(bob, 'c')]
  const reply = await wave.post(bob, 'reply', a)
  const move = (who, message, before) =>
    who.try('POST', `${message.path}/move`, { before: before?.id ?? null })
  for (let i = 0; i < 61; i++) await (i % 2 ? move(ann, b, c) : move(ann, c, b))
  expect(await wave.texts()).toEqual(['a', 'reply', 'c', 'b'])
  await move(ann, a, undefined)
  expect(await wave.texts()).toEqual(['c', 'b', 'a', 'reply'])
  expect([(await move(bob, c, a)).status, (await move(ann, b, reply)).status]).toEqual([403, 404])
})

test('bad messages are refused with their cause, and leave nothing', async () => {
  const { wave, bob } = await party()
  let parent = await wave.post(bob, 'top')
  for (let depth = 1; depth <= 8; depth++) parent = await wave.post(bob, `${depth}`, parent)
  const refusal = async (message) => {
    const { status, body } = await bob.try('POST', `${wave.path}/messages`, message)
    return `${status} ${body.detail}`
  }
  expect(await refusal({ text: 'deeper', parent: parent.id })).toMatch(
    /^413 That is over the reply depth limit of 8/,
  )
  expect(await refusal({ text: 'x'.repeat(100_001) })).toBe(
    '413 That is over the message limit of 100,000 characters.',
  )
  expect(await refusal({ text: 'x'.repeat(3_000_000) })).toBe(
    '413 That is over the message limit of 100,000 characters.',
  )
  expect(await refusal({ text: `${'> '.repeat(500)}deep` })).toBe(
    '413 That is over the limit of 32 levels of nesting in a message.',
  )
  expect(await refusal({ text: ' \n' })).toMatch(/^400 A message needs/)
  expect(await refusal({ text: 5 })).toMatch(/^400 .* at "text"/)
  expect(await refusal({ text: 'hi', parent: 'nothing' })).toBe(
    '404 The message or gadget to reply to is not in this wave.',
  )
  expect(await refusal({ body: [{ type: 'iframe' }] })).toBe(
    '400 A message cannot hold that "iframe" in "#body".',
  )
  expect(await wave.messages()).toHaveLength(9)
})
