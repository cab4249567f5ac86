import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { joined, rawClient } from '../support/clients.ts'
import { cluster } from '../support/cluster.ts'
import { call, party } from '../support/people.ts'
import { query, startPostgres } from '../support/services.ts'

const CLIENTS = 12

/**
 * Writes go on through the balancer, by three kinds of writer. Stock clients send theirs again after a failure. Those
 * over HTTP and on bare sockets never do, so whatever was acknowledged to them is there only if it was truly saved.
 */
async function underWrites(fault, options = {}) {
  const nodes = await cluster(options)
  const { wave, ann, board } = await party({ server: nodes.front })
  const people = await Promise.all(
    Array.from({ length: CLIENTS }, (_, index) => wave.admit(`Writer ${index}`)),
  )
  const clients = await Promise.all(people.map((who) => joined(wave, who)))
  const owed = {}
  let [serial, acknowledged, isOver] = [0, 0, false]

  async function keep(write) {
    while (!isOver) {
      const key = `key ${serial++}`
      if (await write(key).catch(() => false)) owed[key] = 'saved'
      await setTimeout(40)
    }
  }
  const counted = (isSaved) => isSaved && ++acknowledged
  let bare: Awaited<ReturnType<typeof rawClient>> | undefined
  const writers = [
    ...clients.map((client) => keep(async (key) => client.set(board, key, 'saved'))),
    ...people
      .slice(0, 3)
      .map((who) =>
        keep(async (key) => counted((await board.patch(who, { [key]: 'saved' })).status === 204)),
      ),
    keep(async (key) => {
      if (bare?.socket.readyState !== WebSocket.OPEN) bare = await rawClient(wave, ann)
      return counted((await bare.set(board, key, 'saved')) === 'saved')
    }),
  ]
  onTestFinished(() => {
    isOver = true
  })
  async function flowing() {
    const before = acknowledged
    await expect.poll(() => acknowledged).toBeGreaterThan(before + 15)
  }

  await flowing()
  await fault({ ...nodes, flowing, ann, board })
  await flowing()
  isOver = true
  await Promise.all(writers)

  const read = async (node) => (await call(node, 'GET', board.path, { token: ann.token })).body
  await expect.poll(() => read(nodes.nodes[0]), { interval: 200 }).toMatchObject(owed)
  const state = await read(nodes.nodes[1])
  for (const client of clients) await expect.poll(() => client.state(board), { interval: 200 }).toEqual(state)
  const { rows } = await query(nodes.database, 'select count(*) = max(version) as whole from log')
  expect([rows, clients.flatMap(({ closes }) => closes).filter((code) => code >= 4000)]).toEqual([
    [{ whole: true }],
    [],
  ])
}

test('a node is killed', () =>
  underWrites(async ({ nodes, restart, flowing }) => {
    await nodes[0].kill('SIGKILL')
    await flowing()
    await restart(0, 'SIGKILL')
  }))

test('Redis is restarted', () =>
  underWrites(async ({ redis, flowing }) => {
    await redis.stop('SIGKILL')
    await flowing()
    await redis.start()
  }))

test("the database's connections are dropped, three times", () =>
  underWrites(async ({ database, flowing }) => {
    for (const _ of [1, 2, 3]) {
      const { rowCount } = await query(
        database,
        "select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'wavehost' and datname = current_database()",
      )
      expect(rowCount).toBeGreaterThan(1)
      await flowing()
    }
  }))

test('the database crashes, and callers are told so until it is back', async () => {
  const postgres = await startPostgres()
  onTestFinished(postgres.remove)
  const crash = async ({ ann, board }) => {
    await postgres.stop('SIGQUIT')
    expect((await board.patch(ann, { during: 'the outage' })).body).toMatchObject({
      status: 503,
      detail: expect.stringContaining('The database cannot be reached'),
    })
    await postgres.start()
  }
  await underWrites(crash, { postgres: postgres.url })
})

test('the nodes are restarted in turn', () =>
  underWrites(async ({ restart, flowing }) => {
    for (const index of [0, 1]) {
      expect(await restart(index, 'SIGTERM')).toBe(0)
      await flowing()
    }
  }))
