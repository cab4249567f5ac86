import { expect, test } from 'vitest'
import { KiB, MiB } from '../../../protocol/limits.ts'
import { rawClient } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { party } from '../../support/people.ts'

const bytes = (count) => 'x'.repeat(count)

test.each([
  ['key limit of 1 KiB', { [bytes(KiB)]: '' }, { [`${'é'.repeat(KiB / 2)}x`]: '' }],
  ['value limit of 1 MiB', { a: bytes(MiB) }, { a: bytes(MiB + 1) }],
  ['delta limit of 2 MiB', { a: bytes(MiB - 1), b: bytes(MiB - 1) }, { a: bytes(MiB), b: bytes(MiB - 1) }],
])('the %s holds to the byte, over HTTP and the socket', async (limit, most, tooMuch) => {
  const { wave, bob, board } = await party()
  const detail = `That is over the ${limit}.`
  const client = await rawClient(wave, bob)
  const write = (delta) =>
    client.edit(board, (map) => Object.entries(delta).map((entry) => map.set(...entry)))

  expect((await board.patch(bob, most)).status).toBe(204)
  expect(await write(most)).toBe('saved')
  expect((await board.patch(bob, tooMuch)).body).toMatchObject({ status: 413, detail })
  expect(await write(tooMuch)).toEqual({ code: 4413, reason: detail })
  expect(await board.state()).toEqual(most)
})

test('a full instance takes no more, but its values can be replaced and deleted', async () => {
  const { bob, board } = await party({ rateLimits: false })
  for (const key of 'abcdefghijklmnop') await bob.must('PATCH', board.path, { [key]: bytes(MiB - 1) })
  expect((await board.patch(bob, { q: '' })).body.detail).toBe(
    'That is over the instance state limit of 16 MiB.',
  )
  expect((await board.patch(bob, { a: 'y'.repeat(MiB - 1) })).status).toBe(204)
  expect((await board.patch(bob, { a: null, q: 'fits' })).status).toBe(204)
})

test('tombstones count towards the wave, across a restart, though the state stays tiny', async () => {
  const { server, wave, bob, board } = await party({ limits: { document: 8 * KiB } })
  const client = await rawClient(wave, bob)
  let [writes, outcome] = [0, 'saved']
  // No key gets enough of them to be swept.
  while (outcome === 'saved' && writes < 120) outcome = await client.set(board, `key${writes++ % 16}`, 'v')
  expect(outcome).toEqual({ code: 4413, reason: 'That is over the wave document limit of 8 KiB.' })
  expect(writes).toBeGreaterThan(80)

  await server.restart()
  expect((await board.patch(bob, { key0: 'v', key1: 'v' })).status).toBe(413)
})

test('removing a gadget frees its share of the wave, and closes it to writes', async () => {
  const { wave, ann, bob, board } = await party({ limits: { document: 64 * KiB } })
  const other = await wave.addFile('<p>Other')
  await bob.must('PATCH', board.path, { a: bytes(40 * KiB) })
  expect((await other.patch(bob, { a: bytes(40 * KiB) })).status).toBe(413)

  const client = await rawClient(wave, bob)
  await ann.must('DELETE', `${wave.path}/gadgets/${board.id}`)
  expect((await other.patch(bob, { a: bytes(40 * KiB) })).status).toBe(204)
  expect(await client.set(board, 'b', '1')).toEqual({
    code: 4410,
    reason: 'That gadget is not in this wave.',
  })
  expect((await board.patch(bob, { b: '1' })).status).toBe(404)
})

test('a frame larger than any wave is refused from its header, with a code that stops a stock client', async () => {
  const { wave, bob } = await party()
  const client = await rawClient(wave, bob)
  client.socket._socket.write(Buffer.from('82ff000000000400000000000000', 'hex'))
  expect(await client.closed).toEqual({
    code: 4413,
    reason: 'That is over the wave document limit of 32 MiB.',
  })
})

test('an update of countless tiny writes is refused while it is being read', async () => {
  const { wave, bob } = await party()
  const items = Array.from({ length: 250_001 }, (_, clock) => ({ origin: [1, clock], overwritten: 1 }))
  expect(await (await rawClient(wave, bob)).send(forge([{ client: 1, clock: 1, items }]))).toEqual({
    code: 4413,
    reason: 'That is over the limit of 250,000 writes in one update.',
  })
})

test.each([
  [true, 429],
  [false, 201],
])('with rate limits %s, a 61st upload in a minute gets %i', async (rateLimits, status) => {
  const { bob } = await party({ rateLimits })
  for (let i = 0; i < 60; i++) expect((await bob.upload('a.html', '<p>')).status).toBe(201)
  const answer = await bob.upload('a.html', '<p>')
  expect([answer.status, answer.headers.has('retry-after')]).toEqual([status, rateLimits])
})
