// A request that is refused, or that fails, changes nothing.
import { once } from 'node:events'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { expect, test, vi } from 'vitest'
import { Instances } from '../../../server/storage/tables/gadgets/instances.ts'
import { Log } from '../../../server/storage/tables/log/log.ts'
import { Attachments } from '../../../server/storage/tables/waves/attachments.ts'
import { Waves } from '../../../server/storage/tables/waves/waves.ts'
import { rawClient } from '../../support/clients.ts'
import { party } from '../../support/people.ts'

const OWN_KEYS = `<title>Strict</title><script type="application/gadget+json">
  {"writeRules": [{"keys": "{participant}", "writers": "participant"}]}</script>`

/** A wave in which each operation below has something to destroy. */
async function busyWave() {
  const setup = await party()
  const { wave, ann, bob, pizza, board } = setup
  await board.patch(ann, { [bob.id]: 'forged' })
  await bob.must('PATCH', board.privatePath, { note: 'Mine' })
  await ann.must('POST', `${wave.path}/publications`, { instance: board.id })
  await ann.must('POST', `${pizza.postPath}/rounds`, { reveal: 'names' })
  await ann.must('PUT', `${pizza.postPath}/rounds/1/answer`, { reveal: 'names', choices: ['ham'] })
  const removed = await wave.add('poll')
  await removed.patch(ann, { a: '1' })
  const version = await wave.version()
  await ann.must('DELETE', removed.postPath)
  const strict = (await ann.upload('strict.html', OWN_KEYS)).body.id

  const operations = {
    'adding a gadget': ['POST', `${wave.path}/gadgets`, { gadget: 'poll' }],
    'removing a gadget': ['DELETE', board.postPath],
    'restoring a removed gadget': ['POST', `${removed.postPath}/restore`, { version }],
    'erasing a gadget': ['POST', `${board.postPath}/erase`],
    'moving to another package': ['PATCH', board.postPath, { gadget: strict, confirm: true }],
    'opening a round': ['POST', `${board.postPath}/rounds`, { reveal: 'names' }],
    'withdrawing an answer': ['PUT', `${pizza.postPath}/rounds/1/answer`, { reveal: 'names', choices: null }],
    'closing a round': ['POST', `${pizza.postPath}/rounds/1/close`],
  }
  const everything = () =>
    Promise.all([
      ...[wave.path, `${wave.path}/history`, `${wave.path}/publications`, board.path, pizza.privatePath].map(
        (path) => ann.must('GET', path),
      ),
      bob.must('GET', board.privatePath),
    ])
  return { ...setup, operations, everything }
}

test('an editor who is over the write rate is refused, and nothing has changed', async () => {
  const { server, wave, ann, operations, everything } = await busyWave()
  const before = await everything()
  await server.rooms.use(wave.id, (room) => room.rateLimiterOf(ann.id).charge(3_600_000, 0))
  for (const [name, call] of Object.entries(operations)) {
    expect((await ann.try(...call)).status, name).toBe(429)
    expect(await everything(), name).toEqual(before)
  }
})

test('when the log cannot be written, the tables stay as they were, and the same request works later', async () => {
  const { server, ann, bob, board, operations, everything } = await busyWave()
  const before = await everything()
  const append = vi.spyOn(Log.prototype, 'append').mockRejectedValue(new Error('Broken'))
  for (const [name, call] of Object.entries(operations)) {
    expect((await ann.try(...call)).status, name).toBe(503)
    expect(await everything(), name).toEqual(before)
  }
  append.mockRestore()
  await server.restart()
  expect(await everything()).toEqual(before)

  await ann.must(...operations['moving to another package'])
  expect(await board.state()).not.toHaveProperty(bob.id)
})

test('when a table cannot be written, the log stays as it was', async () => {
  const { ann, operations, everything } = await busyWave()
  const before = await everything()
  for (const method of ['add', 'remove', 'pin'])
    vi.spyOn(Instances.prototype, method).mockRejectedValue(new Error('Broken'))
  for (const name of [
    'adding a gadget',
    'removing a gadget',
    'restoring a removed gadget',
    'moving to another package',
  ]) {
    expect((await ann.try(...operations[name])).status, name).toBe(503)
    expect(await everything(), name).toEqual(before)
  }
})

test('a key that is forged while a gadget moves to stricter rules does not outlast the move', async () => {
  const { wave, ann, bob, board, operations } = await busyWave()
  const forger = await rawClient(wave, bob)
  const forgeries = Array.from({ length: 20 }, (_, index) => board.patch(bob, { [ann.id]: `${index}` }))
  await Promise.all([
    ann.must(...operations['moving to another package']),
    forger.set(board, ann.id, 'x'),
    ...forgeries,
  ])
  expect(await board.state()).toEqual({})
})

test('of two who remove a gadget at once, one does, and the history says so once', async () => {
  const { wave, ann, board } = await party()
  const answers = await Promise.all([ann.try('DELETE', board.postPath), ann.try('DELETE', board.postPath)])
  expect(answers.map(({ status }) => status).sort()).toEqual([204, 404])
  expect(await wave.changes()).toMatchObject([{ action: 'remove' }])
})

test('a duplicate is in nobody’s inbox until it is whole, and one that fails leaves nothing', async () => {
  const { server, wave, ann } = await party()
  let wavesMeanwhile: string[]
  vi.spyOn(Log.prototype, 'append').mockImplementationOnce(async () => {
    wavesMeanwhile = await server.store.waves.idsOf(ann.id)
    throw new Error('Broken')
  })
  expect((await ann.try('POST', `${wave.path}/copies`, {})).status).toBe(500)
  expect(wavesMeanwhile).toEqual([wave.id])
  expect((await server.store.adminStats.storage()).waves).toBe(1)
})

test('a bad Host header is refused before a wave is made', async () => {
  const { server, ann } = await party()
  const headers = { Host: 'not a host', Authorization: `Bearer ${ann.token}` }
  const [response] = await once(
    request(`${server.url}/api/waves`, { method: 'POST', headers }).end('{"title":"A"}'),
    'response',
  )
  expect([response.statusCode, (await json(response)).detail]).toEqual([
    400,
    'The Host header is not a host name.',
  ])
  expect((await ann.must('GET', 'waves')).items).toHaveLength(1)
})

/** Begins an upload, and resolves once the server has let it in. The function that it returns sends the rest. */
async function slowUpload(server, who, path, size) {
  const roleOf = vi.spyOn(Waves.prototype, 'roleOf')
  const headers = { Authorization: `Bearer ${who.token}`, 'Content-Length': size, Expect: '100-continue' }
  const upload = request(`${server.url}/api/${path}`, { method: 'POST', headers })
  await once(upload, 'continue')
  upload.write(Buffer.alloc(size - 1))
  // A small body is read before anything is looked up.
  if (size > 64 * 1024) await expect.poll(() => roleOf.mock.settledResults[0]?.type).toBe('fulfilled')
  return async () => {
    const [response] = await once(upload.end(Buffer.alloc(1)), 'response')
    response.resume()
    return response.statusCode
  }
}

test.each([1000, 200_000])(
  'an upload of %i bytes is judged by its sender’s rights when it ends',
  async (size) => {
    const { server, wave, ann, bob } = await party()
    const path = `${wave.path}/attachments?name=a.bin`
    const cat = await wave.admit('Cat')
    const during = async (who, change) => {
      vi.restoreAllMocks()
      const finish = await slowUpload(server, who, path, size)
      await change()
      return finish()
    }
    expect(await during(bob, () => wave.remove(bob))).toBe(404)
    expect(await during(cat, () => wave.setRole(cat, 'viewer'))).toBe(403)
    expect((await server.store.attachments.of(wave.id)).size).toBe(0)
    expect(await during(ann, () => {})).toBe(201)
    expect(await during(ann, () => ann.must('DELETE', wave.path))).toBe(404)
  },
)

test('a wave that is deleted while an upload is being stored gives a 404, and no error in the log', async () => {
  const { server, wave, ann, bob } = await party()
  const { add } = Attachments.prototype
  vi.spyOn(Attachments.prototype, 'add').mockImplementationOnce(async function (...parameters) {
    await ann.must('DELETE', wave.path)
    return add.apply(this, parameters)
  })
  expect((await bob.try('POST', `${wave.path}/attachments?name=a.bin`, Buffer.alloc(10))).status).toBe(404)
  expect(server.logs.join()).not.toContain('A request failed')
})
