// Every request here goes to a server of the test's own on loopback. Names are resolved by a mock.
import { expect, test, vi } from 'vitest'
import { AllowedOrigins } from '../../../server/base/allowed-origins.ts'
import { otherSite } from '../../support/network.ts'
import { party } from '../../support/people.ts'
import { gadgetXml } from '../../support/xml.ts'
import { zip } from '../../support/zip.ts'

const redirect =
  (location, status = 302) =>
  (_, response) =>
    response.writeHead(status, { location }).end()
const echo = async (request, response) => {
  const { method, headers } = request
  response
    .setHeader('Set-Cookie', 'a=b')
    .end(JSON.stringify({ method, headers, body: (await request.toArray()).join('') }))
}

async function setup(allowedOrigins, { limits = {}, timeoutMs = undefined } = {}) {
  const resolve = vi.fn(async () => ['127.0.0.1'])
  const { server, wave, bob, board } = await party({
    allowedOrigins,
    limits,
    outbound: { resolve, timeoutMs },
  })
  const old = await wave.addFile(gadgetXml(''), 'old.xml')
  const { gadget } = (await bob.must('GET', wave.path)).instances.at(-1)
  return {
    server,
    resolve,
    board,
    request: async (url, more = {}, from = old) =>
      (
        await bob.try('POST', `${wave.path}/gadgets/${from.id}/requests`, {
          url,
          method: 'GET',
          headers: {},
          ...more,
        })
      ).body,
    proxied: (url) => fetch(`${server.url}/gadgets/${gadget}/~${url.replace('://', '/')}`),
    add: async (url) => (await bob.try('POST', `gadgets?url=${encodeURIComponent(url)}`)).body,
  }
}

test.each([
  ['by default', () => [], (site) => site.url, 'may not fetch from'],
  [
    'on another port',
    (site) => [`http://127.0.0.1:${site.port + 1}`],
    (site) => site.url,
    'may not fetch from',
  ],
  ['at a private address under *', () => ['*'], (site) => site.url, 'private address'],
  ['at one spelt as a number', () => ['*'], (site) => `http://2130706433:${site.port}`, 'private address'],
  ['at one spelt as IPv6', () => ['*'], (site) => `http://[::ffff:7f00:1]:${site.port}`, 'private address'],
  [
    'under a listed name that resolves to one',
    (site) => [`http://feeds.test:${site.port}`],
    (site) => `http://feeds.test:${site.port}`,
    'private address',
  ],
])('nothing is fetched %s, in any of the three ways', async (_, allowed, origin, cause) => {
  const site = await otherSite()
  const { request, proxied, add } = await setup(allowed(site))
  const url = `${origin(site)}/a.xml`
  for (const answer of [await request(url), await add(url)]) {
    expect(answer).toMatchObject({ status: 403, detail: expect.stringContaining(cause) })
  }
  expect((await proxied(url)).ok).toBe(false)
  expect(site.requests).toEqual([])
})

test('only public addresses count as public', () => {
  const mayConnect = (address) => new AllowedOrigins(['*']).mayConnect(new URL('http://name.test'), address)
  const hidden = [
    '0.0.0.0',
    '10.1.2.3',
    '100.64.0.1',
    '127.9.9.9',
    '169.254.0.1',
    '172.31.0.1',
    '192.168.1.1',
    '224.0.0.1',
    '::',
    '::1',
    '::7f00:1',
    'fe80::1',
    'fd00::1',
    '::ffff:10.0.0.1',
    '64:ff9b::a00:1',
    '2002:a00:1::',
  ]
  expect(hidden.filter(mayConnect)).toEqual([])
  expect(['93.184.216.34', '2606:2800::1'].map(mayConnect)).toEqual([true, true])
})

test('a name is resolved once, for the connection itself, and a request carries only what the gadget may set', async () => {
  const site = await otherSite({ '/echo': echo })
  const origin = `http://feeds.test:${site.port}`
  const { request, resolve, board } = await setup([origin, site.url])
  const headers = { host: 'admin.test', 'x-forwarded-for': '1', 'x-key': 'k' }
  const answer = await request(`${origin}/echo`, { method: 'POST', headers, body: 'é' })

  expect(resolve.mock.calls).toEqual([['feeds.test']])
  expect(JSON.parse(answer.text)).toEqual({
    method: 'POST',
    body: 'é',
    headers: {
      host: `feeds.test:${site.port}`,
      'x-key': 'k',
      'user-agent': 'Wavehost',
      'accept-encoding': 'identity',
      connection: 'close',
      'content-length': '2',
    },
  })
  expect(answer.headers).not.toHaveProperty('set-cookie')
  expect((await request(site.url, { headers: { a: 'b\r\nc: d' } })).status).toBe(400)
  expect((await request(site.url, {}, board)).detail).toBe('Only gadgets in XML can make requests.')
})

test('each redirect is checked afresh, and takes no headers to another origin', async () => {
  const [hidden, friend] = [await otherSite(), await otherSite({ '/echo': echo })]
  const site = await otherSite({
    '/unlisted': redirect(hidden.url),
    '/named': redirect(`http://inner.test:${hidden.port}/`),
    '/file': redirect('file:///wavehost.db'),
    '/loop': redirect('/loop'),
    '/friend': redirect(`${friend.url}/echo`),
  })
  const { request } = await setup([site.url, friend.url, `http://inner.test:${hidden.port}`])
  const causes = {
    unlisted: 'may not fetch',
    named: 'private address',
    file: 'may not fetch from file:',
    loop: 'more than 5 times',
  }
  for (const [path, cause] of Object.entries(causes))
    expect((await request(`${site.url}/${path}`)).detail).toMatch(cause)
  expect(hidden.requests).toEqual([])

  const { text } = await request(`${site.url}/friend`, {
    method: 'POST',
    headers: { authorization: 'secret' },
    body: 'x',
  })
  expect([JSON.parse(text).method, text.includes('secret')]).toEqual(['GET', false])
})

test('an answer that is too large is cut off, whether or not it says its length', async () => {
  const site = await otherSite({
    '/announced': (_, response) => response.writeHead(200, { 'Content-Length': 5000 }).flushHeaders(),
    '/endless': (_, response) => response.write('x'.repeat(5000)),
  })
  const { request } = await setup([site.url], { limits: { fetched: 1024 } })
  for (const path of ['announced', 'endless']) {
    expect((await request(`${site.url}/${path}`)).detail).toBe(
      'That is over the outside answer limit of 1 KiB.',
    )
  }
})

test('a site that never answers, or never finishes, is given up', async () => {
  const site = await otherSite({ '/silent': () => {}, '/slow': (_, response) => response.write('x') })
  const { request, server } = await setup([site.url], { timeoutMs: 200 })
  for (const path of ['silent', 'slow']) {
    expect(await request(`${site.url}/${path}`)).toMatchObject({
      status: 502,
      detail: expect.stringMatching('within 0.2 s'),
    })
  }
  expect(server.logs).toEqual([])
})

test('what is proxied is as confined as the gadget, and text is read in its declared encoding', async () => {
  const site = await otherSite({
    '/page': (_, response) =>
      response
        .writeHead(200, { 'Content-Type': 'text/html; charset=koi8-r', 'Set-Cookie': 'a=b' })
        .end(Buffer.of(0xc4, 0xc1)),
  })
  const { request, proxied } = await setup([site.url])
  const { headers } = await proxied(`${site.url}/page?q=1`)
  expect([headers.get('content-security-policy').split(';')[0], headers.has('set-cookie')]).toEqual([
    'sandbox allow-scripts allow-forms allow-modals',
    false,
  ])
  expect([(await request(`${site.url}/page`)).text, site.requests[0]]).toEqual(['да', '/page?q=1'])
})

test('a gadget added by URL keeps its content and messages, and gets its other files from its site', async () => {
  const xml =
    '<Module><ModulePrefs title="__MSG_title__"><Locale messages="en.xml"/></ModulePrefs><Content href="body.html"/></Module>'
  const answers = {
    '/g/render': xml,
    '/g/en.xml': '<messagebundle><msg name="title">Fetched</msg></messagebundle>',
    '/g/body.html': 'First body',
    '/g/a.js': 'script',
    '/download': zip({ 'index.html': '<title>Zipped</title>' }),
    '/gone.xml': (_, response) => response.writeHead(404).end(),
  }
  const site = await otherSite(answers)
  const { server, add } = await setup([site.url])
  const { id, title } = await add(`${site.url}/g/render`)
  answers['/g/body.html'] = 'Changed since'
  const text = async (path) => (await fetch(`${server.url}/gadgets/${id}/g/${path}`)).text()

  expect([title, await text('a.js')]).toEqual(['Fetched', 'script'])
  expect(await text('render.xml?mid=0')).toContain('First body')
  expect((await add(`${site.url}/download`)).title).toBe('Zipped')
  expect((await add(`${site.url}/gone.xml`)).detail).toMatch('answered with status 404')
})
