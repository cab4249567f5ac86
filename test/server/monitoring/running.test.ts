import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { expect, test, vi } from 'vitest'
import { joined } from '../../support/clients.ts'
import { plainRequest } from '../../support/network.ts'
import { call, party } from '../../support/people.ts'
import { serverInProcess } from '../../support/server.ts'
import { freePort } from '../../support/services.ts'
import { zip } from '../../support/zip.ts'

const FOR_GOOD = 'public, max-age=31536000, immutable'

async function probe(server, path) {
  const { status, body } = await plainRequest(`${server.url}/${path}`)
  return [status, JSON.parse(body)]
}

test('metrics, on a port of their own, and the fullest log tell what happened but not to whom', async () => {
  const port = await freePort()
  const flags = ['--metrics-port', String(port), '--log-level', 'debug']
  const { server, wave, ann, bob, pizza } = await party({ flags })
  await joined(wave, bob)
  await pizza.patch(ann, { [ann.id]: '2' })
  await pizza.patch(ann, { [bob.id]: '4' })
  await ann.must('GET', 'search?q=anchovies')
  await plainRequest(`${server.url}/w/${wave.id}`)
  expect((await plainRequest(`${server.url}/metrics`)).status).toBe(404)
  vi.spyOn(server.store.log, 'append').mockRejectedValue(
    Object.assign(new Error('invalid input syntax for type json: "anchovies"'), {
      code: '22P02',
      detail: 'Failing row contains (anchovies).',
      cause: new Error('No answer from postgres://ann:anchovies@db.test/waves?password=anchovies'),
    }),
  )
  expect((await pizza.patch(ann, { [ann.id]: '3' })).status).toBe(503)

  const metrics = String((await plainRequest(`http://127.0.0.1:${port}/metrics`)).body)
  const route = '/api/waves/:wave/gadgets/:instance/state'
  expect(metrics.split('\n')).toEqual(
    expect.arrayContaining([
      `wavehost_http_requests_total{method="PATCH",route="${route}",status="403"} 1`,
      'wavehost_http_requests_total{method="GET",route="/w/:wave",status="200"} 1',
      'wavehost_http_requests_total{method="GET",route="unmatched",status="404"} 1',
      'wavehost_sockets{kind="wave"} 1',
      'wavehost_waves_in_memory 1',
      'wavehost_versions_total 3',
      'wavehost_commit_duration_seconds_count 3',
      'wavehost_changes_refused_total 1',
      'wavehost_commit_failures_total 1',
      'wavehost_dependency_up{dependency="database"} 1',
      expect.stringMatching(/^process_resident_memory_bytes \d+/),
    ]),
  )
  expect(server.logs.map((line) => JSON.parse(line))).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ level: 'debug', method: 'PATCH', route, status: 403 }),
      expect.objectContaining({
        level: 'error',
        err: expect.objectContaining({
          code: '22P02',
          message: 'invalid input syntax for type json: […]',
          cause: expect.objectContaining({ message: 'No answer from db.test' }),
        }),
      }),
    ]),
  )
  expect(metrics).not.toContain(wave.id)
  expect(metrics + server.logs.join('')).not.toMatch(new RegExp(`anchovies|${ann.token}|${bob.token}`))
  await expect(serverInProcess({ flags })).rejects.toThrow(`on port ${port} of 127.0.0.1 (EADDRINUSE)`)
})

test('a node is not ready while its database fails or hangs, nor while it drains, and is alive throughout', async () => {
  const server = await serverInProcess({ flags: ['--drain-seconds', '1'] })
  const ping = vi.spyOn(server.store, 'ping')
  for (const trouble of [() => Promise.reject(new Error('Gone')), () => new Promise(() => {})]) {
    ping.mockImplementationOnce(trouble)
    expect(await probe(server, 'readyz')).toEqual([503, { status: 'unavailable', database: 'down' }])
  }
  expect(await probe(server, 'readyz')).toEqual([200, { status: 'ready', database: 'up' }])

  const stopped = server.stop()
  const [readiness, liveness, signIn] = await Promise.all([
    probe(server, 'readyz'),
    probe(server, 'healthz'),
    call(server, 'POST', 'sessions', { body: { name: 'Ann' } }),
  ])
  expect([readiness, liveness, signIn.status]).toEqual([
    [503, { status: 'draining', database: 'up' }],
    [200, { status: 'ok' }],
    201,
  ])
  await stopped
})

test('what is named by its hash is compressed and cached for good, and pages and misses are not cached', async () => {
  const { server, ann } = await party()
  const code = 'console.log("pizza")\n'.repeat(500)
  const { body: gadget } = await ann.upload('g.zip', zip({ 'index.html': '<title>G</title>', 'g.js': code }))
  const get = (path, encoding = 'identity') =>
    plainRequest(new URL(path, server.url).href, { 'Accept-Encoding': encoding })
  const [page, frame, missing] = await Promise.all(
    ['/', `/gadgets/${gadget.id}/index.html`, '/assets/gone.js'].map((path) => get(path)),
  )
  expect([page, frame, missing].map(({ status, headers }) => [status, headers['cache-control']])).toEqual([
    [200, 'no-cache'],
    [200, 'no-cache'],
    [404, 'no-store'],
  ])

  const scriptOf = ({ body }) => /(?:src="|sourceURL=)([^"]+\.js)"/.exec(body)[1]
  for (const path of [scriptOf(page), scriptOf(frame), `/gadgets/${gadget.id}/g.js`]) {
    const plain = await get(path)
    for (const [accepted, encoding, decode] of [
      ['gzip, deflate, br', 'br', brotliDecompressSync],
      ['gzip, br;q=0', 'gzip', gunzipSync],
    ]) {
      const { headers, body } = await get(path, accepted)
      expect(headers).toMatchObject({
        'cache-control': FOR_GOOD,
        'content-encoding': encoding,
        'content-type': expect.stringContaining('javascript'),
        vary: 'Accept-Encoding',
      })
      expect(decode(body).equals(plain.body)).toBe(true)
    }
  }
})

test.each([
  [
    '--trust-proxy 10.0.0.0/33',
    'must be addresses or CIDRs, such as 127.0.0.1,10.0.0.0/24, and "10.0.0.0/33"',
  ],
  ['--trust-proxy nginx', '--trust-proxy must be addresses'],
  ['--log-level loud', '--log-level must be one of error, warn, info, debug'],
  ['--drain-seconds 5m', '--drain-seconds must be a number from 0 to 600'],
  ['--metrics-port 0', '--metrics-port must be a number from 1 to 65535'],
  ['--metrics-host 127.0.0.1', 'add --metrics-port'],
])('%s stops start-up', async (flags, sentence) => {
  await expect(serverInProcess({ flags: flags.split(' ') })).rejects.toThrow(sentence)
})
