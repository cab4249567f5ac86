import { join } from 'node:path'
import Libsql from 'libsql'
import { expect, test, vi } from 'vitest'
import { GroupCommit } from '../../../server/sync/commit/group-commit.ts'
import { joined, rawClient, stockClient } from '../../support/clients.ts'
import { noSpaceError, scratchFolder } from '../../support/folders.ts'
import { party, waveOf } from '../../support/people.ts'
import { BIN, launch, serverProcess } from '../../support/server.ts'

/** Makes a method of the real store wait until `release` is called. */
function holdUp(object, method) {
  const original = object[method].bind(object)
  let release = () => {}
  const released = new Promise((resolve) => {
    release = resolve
  })
  const spy = vi
    .spyOn(object, method)
    .mockImplementation((...given) => released.then(() => original(...given)))
  return { spy, release }
}

test.each(['SIGKILL', 'SIGTERM'])(
  'all that was acknowledged or seen survives %s in mid-burst',
  async (signal) => {
    const server = await serverProcess({ flags: ['--no-rate-limits'] })
    const { wave, ann, bob, board } = await party({ server })
    const watcher = await rawClient(wave, ann)
    const acknowledged = []
    const burst = async (name, write) => {
      for (let i = 0; i < 5000 && (await write(`${name}${i}`)); i++) acknowledged.push(`${name}${i}`)
    }
    const writers = await Promise.all(['a', 'b', 'c'].map(() => rawClient(wave, bob)))
    const bursts = [
      ...writers.map((writer, n) =>
        burst(`socket${n}-`, async (key) => (await writer.set(board, key, 'v')) === 'saved'),
      ),
      burst('http', (key) =>
        board.patch(bob, { [key]: 'v' }).then(
          ({ status }) => status === 204,
          () => false,
        ),
      ),
    ]

    await expect.poll(() => acknowledged.length).toBeGreaterThan(200)
    const { code } = await server.kill(signal)
    await Promise.all([...bursts, watcher.closed])
    await serverProcess({ data: server.data, port: server.port })

    const survivors = await board.state()
    const seen = [...watcher.doc.getMap(board.root).keys()]
    expect([...acknowledged, ...seen].filter((key) => !(key in survivors))).toEqual([])
    expect([code, (await watcher.closed).code]).toEqual(signal === 'SIGTERM' ? [0, 1001] : [null, 1006])
  },
)

test('nobody sees a change, and its writer hears nothing, until it is committed', async () => {
  const { server, wave, ann, bob, board } = await party()
  const [writer, watcher] = [await rawClient(wave, bob), await joined(wave, ann)]
  const commit = holdUp(server.store.log, 'append')
  const outcome = vi.fn()
  const written = writer.set(board, 'a', '1').then(outcome)
  await expect.poll(() => commit.spy).toHaveBeenCalled()

  const newcomer = stockClient(wave, ann)
  await newcomer.synced()
  expect([await board.state(), watcher.state(board), newcomer.state(board)]).toEqual([{}, {}, {}])
  expect(outcome).not.toHaveBeenCalled()

  commit.release()
  await written
  expect(outcome).toHaveBeenCalledWith('saved')
  await expect.poll(() => [watcher.state(board), newcomer.state(board)]).toEqual([{ a: '1' }, { a: '1' }])
})

test('stopping waits for a commit that is under way, and acknowledges it', async () => {
  const { server, wave, bob, board } = await party()
  const writer = await rawClient(wave, bob)
  const commit = holdUp(server.store.log, 'append')
  const written = writer.set(board, 'a', '1')
  await expect.poll(() => commit.spy).toHaveBeenCalled()
  const restarted = server.restart()
  commit.release()
  expect(await written).toBe('saved')
  await restarted
  expect(await board.state()).toEqual({ a: '1' })
})

test('a full disk acknowledges nothing, drops no reader, and loses nothing once there is room', async () => {
  const { server, wave, ann, bob, board } = await party()
  const [reader, writer] = [await joined(wave, ann), await joined(wave, bob)]
  await expect.poll(reader.present).toEqual(['Bob'])
  await expect.poll(writer.present).toEqual(['Ann'])
  const full = vi.spyOn(server.store.log, 'append').mockRejectedValue(noSpaceError())

  writer.set(board, 'kept', 'on the client')
  const detail = "The server's disk is full, so it cannot save."
  expect(await (await rawClient(wave, bob)).set(board, 'raw', '1')).toEqual({ code: 1013, reason: detail })
  expect((await board.patch(bob, { http: '1' })).body).toMatchObject({ status: 507, detail })
  expect([await board.state(), reader.state(board), reader.closes]).toEqual([{}, {}, []])

  full.mockRestore()
  await expect.poll(() => reader.state(board)).toEqual({ kept: 'on the client' })
})

test('a server whose files really cannot grow stays up, and keeps just what it acknowledged', async () => {
  const data = scratchFolder()
  const command = [
    'sh',
    '-c',
    'ulimit -f 4000 && exec "$@"',
    'sh',
    process.execPath,
    BIN,
    'serve',
    '--port',
    '0',
    '--data',
    data,
  ]
  const server = await launch(command).listening()
  const { bob, board } = await party({ server })

  const statuses = []
  while (statuses.length < 100 && !statuses.includes(503)) {
    statuses.push((await board.patch(bob, { [statuses.length]: 'x'.repeat(100_000) })).status)
  }
  const saved = statuses.slice(0, -1).map((_, key) => `${key}`)
  expect(statuses).toEqual([...saved.map(() => 204), 503])
  expect(Object.keys(await board.state())).toEqual(saved)

  await server.kill('SIGKILL')
  await serverProcess({ data, port: server.port })
  expect(Object.keys(await board.state())).toEqual(saved)
})

test('a commit that reports failure but reached the disk does not wedge the wave', async () => {
  const { server, bob, board } = await party()
  const { log } = server.store
  const append = log.append.bind(log)
  vi.spyOn(log, 'append').mockImplementationOnce((appends) =>
    append(appends).then(() => Promise.reject(new Error('lost'))),
  )
  expect((await board.patch(bob, { a: '1' })).status).toBe(503)
  expect((await board.patch(bob, { b: '2' })).status).toBe(204)
  expect(await board.state()).toEqual({ a: '1', b: '2' })
})

test('waves share a commit, and one that cannot be written does not fail the others', async () => {
  const { server, wave, ann, board } = await party()
  const others = []
  for (let i = 0; i < 2; i++) others.push(await (await waveOf(server, ann)).addFile('<p>'))
  const { log } = server.store
  const append = log.append.bind(log)
  const commit = holdUp(log, 'append')
  const first = others[0].patch(ann, { a: '1' })
  await expect.poll(() => commit.spy).toHaveBeenCalled()
  commit.spy.mockImplementation((appends) =>
    appends.some(({ waveId }) => waveId === wave.id) ? Promise.reject(noSpaceError()) : append(appends),
  )

  const queued = vi.spyOn(GroupCommit.prototype, 'commit')
  const later = [board, others[1]].map((instance) => instance.patch(ann, { a: '1' }))
  await expect.poll(() => queued).toHaveBeenCalledTimes(2)
  commit.release()
  expect((await Promise.all([first, ...later])).map(({ status }) => status)).toEqual([204, 507, 204])
  expect(commit.spy.mock.calls.map(([appends]) => appends.length)).toEqual([1, 2, 1, 1])
})

test.each([
  ['a missing entry', 'delete from log where version = 1'],
  ['a damaged entry', "update log set bytes = x'01ff' where version = 2"],
])('a wave with %s does not open, and is not overwritten by an empty one', async (_, damage) => {
  const { server, wave, bob, board } = await party()
  for (const key of ['a', 'b']) await board.patch(bob, { [key]: '1' })
  await server.restart()
  const database = new Libsql(join(server.data, 'wavehost.db'))
  database.exec(`create table intact as select * from log; ${damage}`)

  const client = await rawClient(wave, bob)
  expect(await client.closed).toEqual({ code: 1011, reason: 'The server could not open this wave.' })
  expect((await board.patch(bob, { c: '1' })).status).toBe(500)
  expect(server.rooms.size).toBe(0)

  database.exec('insert or replace into log select * from intact')
  database.close()
  expect(await board.state()).toEqual({ a: '1', b: '1' })
})

test('two who join during a slow load share one room, and have everything when they are synced', async () => {
  const { server, wave, ann, bob, board } = await party()
  await board.patch(ann, { a: '1' })
  await server.restart()
  const load = holdUp(server.store.log, 'snapshotOf')
  const use = vi.spyOn(server.rooms, 'use')
  const states = [ann, bob].map((who) => joined(wave, who).then((client) => client.state(board)))
  await expect.poll(() => use).toHaveBeenCalledTimes(2)
  load.release()
  expect(await Promise.all(states)).toEqual([{ a: '1' }, { a: '1' }])
  expect(load.spy).toHaveBeenCalledOnce()
})

test('someone removed while the wave is loading does not get in', async () => {
  const { server, wave, bob } = await party()
  await server.restart()
  const load = holdUp(server.store.log, 'snapshotOf')
  const joining = rawClient(wave, bob, { handshake: false })
  await expect.poll(() => load.spy).toHaveBeenCalled()
  const removal = wave.remove(bob)
  await expect.poll(() => server.store.waves.roleOf(wave.id, bob.id)).toBeUndefined()
  load.release()
  await removal
  expect(await (await joining).closed).toMatchObject({ code: 4404 })
})

test('a long log is loaded from its snapshot, and stays whole', async () => {
  const { server, wave, bob, board } = await party()
  for (let i = 0; i < 12; i++) await board.patch(bob, { big: 'x'.repeat(50_000), turn: `${i}` })
  await server.restart()
  const read = vi.spyOn(server.store.log, 'read')
  expect((await board.state()).turn).toBe('11')
  expect(read.mock.calls[0][1]).toBeGreaterThan(5)
  expect(await wave.changes()).toHaveLength(12)
  expect((await bob.must('GET', `${board.path}?at=3`)).turn).toBe('0')
})
