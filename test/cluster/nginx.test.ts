import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createSecureContext } from 'node:tls'
import { expect, onTestFinished, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { Rates } from '../../server/auth/rates.ts'
import { UPLOAD_LIMITS } from '../../server/http/slow-uploads.ts'
import { openTab, profile } from '../support/browser.ts'
import { startNginx } from '../support/nginx.ts'
import { party } from '../support/people.ts'
import { nextRelease } from '../support/releases.ts'
import { serverInProcess } from '../support/server.ts'
import { freePort, scratchDatabase, startRedis } from '../support/services.ts'

const MiB = 1024 * 1024

test('the whole flow works behind nginx, with TLS and a sub-path, on two nodes that are half way through an upgrade', async () => {
  const redis = await startRedis()
  onTestFinished(() => redis.stop())
  const publicUrl = `https://party.test:${await freePort()}/club/waves`
  const flags = ['--redis-url', redis.url, '--trust-proxy', '127.0.0.1', '--max-attachment', '12MiB']
  const databaseUrl = await scratchDatabase()
  const shared = { publicUrl, databaseUrl, flags: [...flags, '--database-url', databaseUrl.href] }
  const nodes = [await serverInProcess(shared), await serverInProcess({ ...shared, assets: nextRelease() })]
  const nginx = await startNginx(publicUrl, nodes)
  const arrive = async (url, name) => {
    const tab = await openTab(await profile({ ignoreHTTPSErrors: true }), url)
    await tab.giveName(name)
    return tab
  }

  const ann = await arrive(publicUrl, 'Ann')
  await ann.press('Start a pizza vote')
  await ann.press('Invite')
  const link = await ann.page.getByLabel('Invite link').inputValue()
  await ann.press('Close')
  expect(link).toMatch(`${publicUrl}/join/`)
  const bob = await arrive(link, 'Bob')
  await bob.vote('3 pizzas')
  await expect.poll(ann.total).toBe('3 pizzas')
  const [cookie] = await ann.context.cookies()
  expect(cookie).toMatchObject({ secure: true, httpOnly: true, path: '/club/waves/' })

  // nginx would by itself refuse anything over 1 MiB.
  const wave = `api/waves/${ann.page.url().split('/').at(-1)}`
  const asAnn = { Cookie: `${cookie.name}=${cookie.value}`, 'Content-Type': 'application/octet-stream' }
  const attach = (body) => nginx.request(`${wave}/attachments?name=menu.bin`, asAnn, { method: 'POST', body })
  const file = randomBytes(12 * MiB)
  const { id } = JSON.parse((await attach(file)).body)
  expect((await nginx.request(`${wave}/attachments/${id}`, asAnn)).body.equals(file)).toBe(true)
  const refused = await attach(Buffer.alloc(13 * MiB))
  expect([refused.status, String(refused.body)]).toEqual([413, expect.stringContaining('12 MiB')])

  const spend = vi.spyOn(Rates.prototype, 'spend')
  const signIn = await nginx.request(
    'api/sessions',
    { 'Content-Type': 'application/json', 'X-Forwarded-For': '192.0.2.1' },
    { method: 'POST', body: '{"name":"Cleo"}', localAddress: '127.0.0.2' },
  )
  expect(spend).toHaveBeenCalledWith('signIns', '127.0.0.2')
  expect(signIn.headers['set-cookie'][0]).toContain('; Secure')

  await nodes[0].stop()
  await ann.vote('2 pizzas')
  await expect.poll(bob.total).toBe('5 pizzas')

  const readiness = async () => JSON.parse((await nginx.request('readyz')).body)
  expect(await readiness()).toEqual({ status: 'ready', database: 'up', redis: 'up' })
  await redis.stop()
  await expect.poll(readiness).toEqual({ status: 'ready', database: 'up', redis: 'down' })
})

async function partyBehindNginx(options) {
  const publicUrl = `https://127.0.0.1:${await freePort()}/waves`
  const setup = await party({
    server: await serverInProcess({ publicUrl, databaseUrl: undefined, ...options }),
  })
  return { ...setup, publicUrl, nginx: await startNginx(publicUrl, [setup.server]) }
}

test('with the guide’s limits, one worker holds the sockets of a hall of 1,000', async () => {
  const { bob, publicUrl, nginx } = await partyBehindNginx({ rateLimits: false })
  // An inbox's socket costs nginx as much as a wave's, and the server much less.
  const url = `${publicUrl.replace('https', 'wss')}/sync/inbox?token=${bob.token}`
  const secureContext = createSecureContext({ ca: nginx.ca })
  const sockets = []
  onTestFinished(() => {
    for (const socket of sockets) socket.terminate()
  })
  while (sockets.length < 1000) {
    const arrivals = Array.from({ length: 100 }, () => new WebSocket(url, { secureContext }))
    sockets.push(...arrivals)
    await Promise.all(arrivals.map((socket) => once(socket, 'open')))
  }
  expect((await nginx.request('readyz')).status).toBe(200)
  expect(sockets.filter(({ readyState }) => readyState === WebSocket.OPEN)).toHaveLength(1000)
})

test('the reason for ending a stalled upload gets through nginx', async () => {
  const { wave, bob, nginx } = await partyBehindNginx({
    uploadLimits: { ...UPLOAD_LIMITS, checkEveryMs: 10 },
  })
  const headers = { Authorization: `Bearer ${bob.token}`, 'Content-Length': MiB }
  const { status, body } = await nginx.request(`api/${wave.path}/attachments?name=a.bin`, headers, {
    method: 'POST',
    body: 'a beginning',
  })
  expect([status, JSON.parse(body).detail]).toEqual([408, expect.stringContaining('stalled')])
})
