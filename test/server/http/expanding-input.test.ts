// Small inputs that describe something huge, or that a careless parser takes quadratic time over.
import { expect, test } from 'vitest'
import { z } from 'zod'
import { parse } from '../../../server/base/input.ts'
import { JsonObject, jsonParts } from '../../../server/http/json-answer.ts'
import { party } from '../../support/people.ts'
import { zip } from '../../support/zip.ts'

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const refusalIn = ({ status, body }) => [status, body.detail]
const OVER_MESSAGE_LIMIT = [413, 'That is over the message limit of 100,000 characters.']

test('Markdown that describes more than a message may hold is refused', async () => {
  const { wave, ann } = await party()
  const post = async (text) => refusalIn(await ann.try('POST', `${wave.path}/messages`, { text }))
  const table = `${'|a'.repeat(256)}\n${'|-'.repeat(256)}\n${'a\n'.repeat(255)}\n`
  expect(await post(table.repeat(64))).toEqual(OVER_MESSAGE_LIMIT)
  expect(await post(`${'[a] '.repeat(20_000)}\n\n[a]: http://a.example/${'x'.repeat(1900)}`)).toEqual(
    OVER_MESSAGE_LIMIT,
  )
})

test('a letter between 20,000 stars on each side is bold', async () => {
  const { wave, ann } = await party()
  const { body } = await (await wave.post(ann, `${'*'.repeat(20_000)}a${'*'.repeat(20_000)}`)).read()
  expect(body).toEqual([
    { type: 'paragraph', content: [{ type: 'text', text: 'a', marks: [{ type: 'strong' }] }] },
  ])
})

test('a large body is refused for its first wrong node, as a small one is', async () => {
  const { wave, ann } = await party()
  for (const count of [1, 790_000]) {
    const answer = await ann.try('POST', `${wave.path}/messages`, { body: Array(count).fill(0) })
    expect(refusalIn(answer)).toEqual([400, expect.stringContaining('The request is wrong at "body[0]"')])
  }
})

test('checking stops at the first item of a wrong type', () => {
  let checked = 0
  const item = z.preprocess((value) => ++checked && value, z.string())
  expect(() => parse(z.object({ list: z.array(item) }), { list: ['a', 1, 2, 3] })).toThrow('list[1]')
  expect(checked).toBe(2)
})

test('a page whose unclosed tags repeat into millions of elements is refused', async () => {
  const { ann } = await party()
  const page = `<p>${times(300, (index) => `<b a=${index}>`).join('')}${'<p>x'.repeat(8000)}`
  expect(refusalIn(await ann.upload('a.html', page))).toEqual([
    413,
    expect.stringContaining('limit of 100,000 elements'),
  ])
})

test('an XML gadget may not name thousands of files', async () => {
  const { ann } = await party()
  const xml = `<Module><Content>a</Content>${times(501, (index) => `<Content view="a" href="${index}"/>`).join('')}</Module>`
  expect(refusalIn(await ann.upload('a.xml', xml))).toEqual([413, expect.stringContaining('limit of 500')])
})

test('a large page and a long style sheet are rewritten like small ones', async () => {
  const { server, ann } = await party()
  const read = async (upload, path) => (await fetch(`${server.url}/gadgets/${upload.body.id}/${path}`)).text()
  const page = await ann.upload('a.html', '<img src=a.png>'.repeat(10_000))
  expect((await read(page, 'index.html')).split('<img crossorigin src=a.png>')).toHaveLength(10_001)
  const app = await ann.upload(
    'a.xdc',
    zip({ 'index.html': 'a', 'a.css': 'a{b:url(/a.png)}\n'.repeat(3000) }),
  )
  expect(await read(app, 'a.css')).toBe(`a{b:url(/gadgets/${app.body.id}/a.png)}\n`.repeat(3000))
})

test('private state counts each entry as at least 64 bytes, and may shrink when it is over the limit', async () => {
  const { server, wave, board } = await party()
  const viewer = await wave.admit('Vi', 'viewer')
  const keys = (count, value = '') => Object.fromEntries(times(count, (index) => [`k${index}`, value]))
  const patch = (delta) => viewer.try('PATCH', board.privatePath, delta)
  expect(refusalIn(await patch(keys(16_385)))).toEqual([
    413,
    'That is over the private state limit of 1 MiB.',
  ])
  expect((await patch(keys(16_384))).body).toEqual(keys(16_384))

  const key = { waveId: wave.id, instanceId: board.id, participantId: viewer.id }
  await server.store.privateStates.change(key, (state) => state.set('old', '').set('older', ''))
  expect((await patch({ more: '' })).status).toBe(413)
  expect((await patch({ old: 'changed', older: null })).body).toEqual({ ...keys(16_384), old: 'changed' })
})

test('a search with many words finds only what holds them all, past any number of near misses', async () => {
  const { wave, ann } = await party()
  const words = 'anchovies artichokes aubergines asparagus avocado'
  const wanted = await wave.post(ann, `${words} egg 今天天气很好`)
  for (let count = 0; count < 25; count++) await wave.post(ann, `${words} ham 今天天气不好`)
  const found = async (q) =>
    (await ann.must('GET', `search?${new URLSearchParams({ q })}`)).items.map(({ postId }) => postId)
  expect(await found(`${words} egg`)).toEqual([wanted.id])
  expect(await found('今天天气很好')).toEqual([wanted.id])
  expect(await found('egg '.repeat(125))).toEqual([wanted.id])
})

test('a large answer that is written in parts is the same JSON', () => {
  const entries = [['__proto__', `a${'😀'.repeat(100_000)}`], ...times(5000, (index) => [`k${index}`, '"\0'])]
  const value = { left: undefined, items: [undefined, null, entries, { entries }], empty: [] }
  const rewritten = (value) => JSON.stringify(JSON.parse([...jsonParts(value)].join('')))
  expect(rewritten(value)).toBe(JSON.stringify(value))
  expect(rewritten(new JsonObject(entries))).toBe(JSON.stringify(Object.fromEntries(entries)))
})
