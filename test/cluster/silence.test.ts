import { Redis } from 'ioredis'
import { expect, onTestFinished, test } from 'vitest'
import { joined } from '../support/clients.ts'
import { silenceable } from '../support/cluster.ts'
import { party } from '../support/people.ts'
import { serverInProcess, serverProcess } from '../support/server.ts'
import { query, startRedis } from '../support/services.ts'

const readiness = async ({ url }) => (await fetch(`${url}/readyz`)).json()

/** Ann is at a node that is connected directly, and Bob at one that reaches both services through proxies. */
async function twoNodes({ redisUser = async (url) => url } = {}) {
  const redis = await startRedis()
  onTestFinished(() => redis.stop())
  const setup = await party({ redisUrl: new URL(redis.url), rateLimits: false })
  const toDatabase = await silenceable(setup.server.databaseUrl)
  const toRedis = await silenceable(await redisUser(redis.url))
  const there = await serverProcess({
    flags: ['--database-url', `${toDatabase.url}`, '--redis-url', `${toRedis.url}`],
  })
  const hers = await joined(setup.wave, setup.ann)
  const his = await joined({ ...setup.wave, server: there }, setup.bob)
  const seesHerCursor = (cursor) => {
    hers.provider.awareness.setLocalStateField('cursor', cursor)
    return expect.poll(() => his.provider.awareness.getStates().get(hers.doc.clientID)?.cursor).toBe(cursor)
  }
  return { ...setup, toDatabase, toRedis, there, his, seesHerCursor }
}

test('a node whose connections to PostgreSQL go silent says so, makes new ones, and follows the others again', async () => {
  const { toDatabase, there, his, ann, board } = await twoNodes()
  toDatabase.silence()
  await board.patch(ann, { after: 'the silence' })
  await expect.poll(() => his.get(board, 'after')).toBe('the silence')
  expect(there.output.stderr).toContain('went silent')
  his.set(board, 'his', 'too')
  await expect.poll(board.state).toMatchObject({ his: 'too' })
})

test('while PostgreSQL answers nothing a node is not ready, and afterwards it goes on', async () => {
  const { toDatabase, there, his, ann, board } = await twoNodes()
  toDatabase.silence({ forGood: true })
  await board.patch(ann, { during: 'the silence' })
  await expect.poll(() => there.output.stderr).toContain('went silent')
  expect(await readiness(there)).toMatchObject({ status: 'unavailable', database: 'down' })
  toDatabase.resume()
  await expect.poll(() => his.get(board, 'during')).toBe('the silence')
  await expect.poll(() => readiness(there)).toMatchObject({ status: 'ready' })
})

test('a node stops on SIGTERM though neither service answers', async () => {
  const { toDatabase, toRedis, there, his, board } = await twoNodes()
  for (const proxy of [toDatabase, toRedis]) proxy.silence({ forGood: true })
  his.set(board, 'never', 'saved')
  expect((await there.kill('SIGTERM')).code).toBe(0)
})

test('a query that is only slow is left to finish', async () => {
  const server = await serverInProcess()
  const lock = "select pg_advisory_xact_lock(hashtextextended('slow', 0)), pg_sleep(5)"
  const holding = query(server.databaseUrl, lock)
  const isFree = () =>
    server.store.transaction(undefined, async (store) => (await store.tryLocks(['slow'])).size > 0)
  await expect.poll(isFree).toBe(false)
  expect(await server.store.transaction('slow', async () => 'done')).toBe('done')
  await holding
})

test('a node whose connections to Redis go silent says so, and presence crosses again when Redis is back', async () => {
  const { toRedis, there, seesHerCursor } = await twoNodes()
  await seesHerCursor(1)
  toRedis.silence({ forGood: true })
  await expect.poll(() => there.output.stderr).toMatch(/Redis at \S+ cannot be reached/)
  expect(await readiness(there)).toMatchObject({ status: 'ready', redis: 'down' })
  toRedis.resume()
  await seesHerCursor(2)
})

test('a Redis user without channels is reported with a command that mends it, which needs no restart', async () => {
  let admin: Redis
  const { there, seesHerCursor } = await twoNodes({
    async redisUser(url) {
      admin = new Redis(url).on('error', () => {})
      onTestFinished(() => admin.disconnect())
      await admin.acl('SETUSER', 'waves', 'on', '>secret', '~*', '+@all', 'resetchannels')
      return url.replace('//', '//waves:secret@')
    },
  })
  const advice = () => /ACL SETUSER (waves [^\\"]+)/.exec(there.output.stderr)?.[1]
  await expect.poll(advice).toBeDefined()
  expect(await readiness(there)).toMatchObject({ redis: 'down' })
  await admin.call('ACL', 'SETUSER', 'waves', '-@all')
  await admin.call('ACL', 'SETUSER', ...advice().split(' '))
  await seesHerCursor(1)
  await expect.poll(() => readiness(there)).toMatchObject({ redis: 'up' })
})
