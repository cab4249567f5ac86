import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { DEFAULT_LIMITS, KiB } from '../../../protocol/limits.ts'
import { decodeUpdate } from '../../../server/sync/document/codec.ts'
import { WaveDocument } from '../../../server/sync/document/wave-document.ts'
import { Batch } from '../../../server/sync/gate/batch.ts'
import { Claims } from '../../../server/sync/gate/claims.ts'
import { Gate } from '../../../server/sync/gate/gate.ts'
import { Roster } from '../../../server/sync/gate/roster.ts'
import { checkClientShare, checkPostShare } from '../../../server/sync/gate/shares.ts'
import { frame, rawClient, updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { party } from '../../support/people.ts'

const FULL = 'That is over the wave document limit of 64 KiB.'
const small = { limits: { document: 64 * KiB } }

const paragraphs = (count) => Array.from({ length: count }, () => ({ type: 'paragraph' }))
const bodyIn = ({ doc }, { id }) => doc.getMap('messages').get(id)
const sizeOf = ({ server, id }) => server.rooms.use(id, ({ committed }) => committed.document.size)

/** Ann fills whatever room is left, to the byte. */
async function fill(wave, ann, instance) {
  await ann.must('PATCH', instance.path, { filler: '' })
  const room = 64 * KiB - (await sizeOf(wave))
  for (let length = room; ; length -= 80)
    if ((await instance.patch(ann, { filler: 'x'.repeat(length) })).status === 204) return
}

/** A gate without a server. Each proposal is judged by the limits given, and committed at once. */
function gated() {
  const document = new WaveDocument()
  const claims = new Claims()
  const roster = new Roster({
    title: '',
    participants: [{ id: 'ann', role: 'owner' }],
    instances: [{ id: 'board', writeRules: [] }],
  })
  function commit(proposal, limits = DEFAULT_LIMITS) {
    const batch = new Batch(document, claims, limits)
    new Gate(batch, roster, limits).admit('ann', proposal)
    for (const claim of batch.claims.own) claims.add(claim)
    document.apply(batch.changes)
    return batch.accepted
  }
  return { document, claims, commit }
}

test('empty paragraphs count what they cost, over HTTP and the socket', async () => {
  const { wave, bob } = await party(small)
  const post = (count) => bob.try('POST', `${wave.path}/messages`, { body: paragraphs(count) })
  expect((await post(300)).body).toMatchObject({ status: 413, detail: FULL })
  const { body: message } = await post(200)

  const client = await rawClient(wave, bob)
  const more = Array.from({ length: 100 }, () => new Y.XmlElement('paragraph'))
  const update = updateFrom(client.doc, () => bodyIn(client, message).insert(0, more))
  expect(await client.send(update)).toEqual({ code: 4413, reason: FULL })
})

test('a full wave takes every kind of deletion, from clients that have never written', async () => {
  const { wave, ann, bob, board } = await party(small)
  await board.patch(bob, { a: '1', b: '1', c: '1', d: '1', long: 'twelve bytes' })
  const [edited, removed, erased] = [
    await wave.post(ann, 'One two three'),
    await wave.post(bob, 'Two'),
    await wave.post(bob, 'Three'),
  ]
  const editor = await wave.admit('Cy', 'editor')
  await fill(wave, ann, board)
  expect((await board.patch(bob, { e: '1' })).status).toBe(413)

  const client = await rawClient(wave, editor)
  expect(await client.set(board, 'a', null)).toBe('saved')
  expect(await client.set(board, 'b', null)).toBe('saved')
  expect(await client.edit(board, (map) => map.delete('c'))).toBe('saved')
  expect(await client.set(board, 'long', 'short')).toBe('saved')
  const text = bodyIn(client, edited).get(0).get(0)
  expect(await client.send(updateFrom(client.doc, () => text.delete(3, 4)))).toBe('saved')
  expect((await board.patch(editor, { d: null, absent: null })).status).toBe(204)
  await bob.must('DELETE', removed.path)
  await ann.must('POST', `${erased.path}/erase`)
  expect([await edited.text(), Object.keys(await board.state())]).toEqual(['One three', ['long', 'filler']])
})

test('a wave far over its limit can shrink, but its text cannot be cut to shreds', () => {
  const { document, commit } = gated()
  const limits = { ...DEFAULT_LIMITS, document: 8 * KiB }
  const text = { type: 'text', text: 'x'.repeat(30_000) }
  commit({ type: 'add', id: 'long', parent: null, body: [{ type: 'paragraph', content: [text] }] })
  commit({ type: 'add', id: 'empty', parent: null, body: paragraphs(500) })
  commit({ type: 'delta', instanceId: 'board', delta: [['a', '1']] })
  const doc = new Y.Doc()
  Y.applyUpdate(doc, document.encode())
  const edit = (change) => commit({ type: 'update', bytes: updateFrom(doc, change) }, limits)
  const letters = doc.getMap('messages').get('long').get(0).get(0)

  edit(() => letters.delete(5, 1))
  edit(() => doc.getMap('gadget:board').set('a', null))
  edit(() => doc.getMap('messages').get('empty').delete(100, 200))
  commit({ type: 'change', id: 'empty', body: paragraphs(1) }, limits)
  expect(() =>
    edit(() => {
      for (let at = 0; at < 100; at++) letters.delete(at, 1)
    }),
  ).toThrow('Delete whole paragraphs or messages to make room.')
  commit({ type: 'remove', id: 'long' }, limits)
  expect(document.size).toBeLessThan(limits.document)
})

test('client ids and removed posts take no room', async () => {
  const { wave, ann, bob } = await party(small)
  const before = await sizeOf(wave)
  const collected = (from, length) =>
    forge(Array.from({ length }, (_, i) => ({ client: from + i, clock: 0, items: [{ collected: 9 }] })))
  expect(await (await rawClient(wave, bob)).send(collected(1, 1000))).toBe('saved')
  expect(await (await rawClient(wave, bob)).send(collected(2000, 1001))).toEqual({
    code: 4413,
    reason: 'That is over the limit of 1,000 new client ids in one update.',
  })
  expect(await sizeOf(wave)).toBe(before)

  for (let i = 0; i < 10; i++) await ann.must('DELETE', (await wave.post(bob, 'Spam')).path)
  expect(await sizeOf(wave)).toBeLessThanOrEqual(before)
})

test('whoever has taken half of the client ids or posts gets no more, and the others do', () => {
  const claims = new Claims()
  for (let client = 0; client < 65_536; client++) claims.add({ client, participantId: 'eve', http: false })
  const posts = new Map(Array.from({ length: 32_768 }, (_, id) => [id, { author: 'eve' }]))
  const batch = { claims, clientCount: claims.count, nextClock: () => 1, document: { posts } }

  expect(() => checkClientShare(batch, 'eve', 1, DEFAULT_LIMITS)).toThrow('your limit of client ids')
  expect(() => checkPostShare(batch, 'eve', DEFAULT_LIMITS)).toThrow('your limit of posts')
  expect(() => checkClientShare(batch, 'ann', 1000, DEFAULT_LIMITS)).not.toThrow()
  expect(() => checkPostShare(batch, 'ann', DEFAULT_LIMITS)).not.toThrow()
})

test('a delta of 250,001 keys is refused', () => {
  const delta = new Array(250_001).fill(['a', ''])
  expect(() => gated().commit({ type: 'delta', instanceId: 'board', delta })).toThrow(
    'That is over the limit of 250,000 writes in one update.',
  )
})

test('the server takes a new client id before its clock passes what the decoder reads', () => {
  const { document, claims, commit } = gated()
  claims.add({ client: 7, participantId: 'ann', http: true })
  document.restore([forge([{ client: 7, clock: 0, items: [{ collected: 2 ** 32 }] }])])
  const [{ bytes }] = commit({ type: 'delta', instanceId: 'board', delta: [['a', '1']] })
  expect(decodeUpdate(bytes).writes).toMatchObject([{ clock: 0, key: 'a' }])
})

test.each([
  ['state vector', frame(0, 0, frame(1_000_000))],
  ['presence update', frame(1, frame(1_000_000))],
])('a %s that lists too many clients is refused unread', async (what, bytes) => {
  const { wave, bob } = await party()
  const { socket, closed } = await rawClient(wave, bob)
  socket.send(bytes)
  expect(await closed).toMatchObject({ code: 4413, reason: expect.stringContaining(`the ${what} limit`) })
})
