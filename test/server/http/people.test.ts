import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { rawClient } from '../../support/clients.ts'
import { call, party, person } from '../../support/people.ts'
import { serverInProcess } from '../../support/server.ts'

async function secondDevice(server, who) {
  const { code } = await who.must('POST', 'device-links')
  return { code, ...(await call(server, 'POST', `device-links/${code}/accept`)).body }
}

test('a name is all it takes, and the token and the cookie both work', async () => {
  const server = await serverInProcess()
  const { status, body, headers } = await call(server, 'POST', 'sessions', {
    body: { name: '  Ann\0\nLee ' },
  })
  expect([status, body.participant.name]).toEqual([201, 'Ann Lee'])
  const cookie = headers.get('set-cookie')
  expect(cookie).toMatch(/; HttpOnly; SameSite=Lax$/)
  for (const how of [{ token: body.token }, { headers: { cookie: cookie.split(';')[0] } }]) {
    expect((await call(server, 'GET', 'me', how)).body).toEqual(body.participant)
  }
})

test('the cookie is Secure behind TLS', async () => {
  const server = await serverInProcess({ publicUrl: 'https://waves.test/club' })
  const { headers } = await call(server, 'POST', 'sessions', {
    body: { name: 'Ann' },
    headers: { origin: 'https://waves.test' },
  })
  expect(headers.get('set-cookie')).toMatch(/Path=\/club\/; HttpOnly; Secure/)
})

test.each([
  [{ name: ' \t' }, 'The request is wrong at "name": it is empty.'],
  [{ name: '\u200b' }, 'The request is wrong at "name": it is empty.'],
  [{ name: 'x'.repeat(81) }, 'The request is wrong at "name": it is over the limit of 80 characters.'],
  [{}, expect.stringMatching(/"name".*expected string/)],
  [Buffer.from('{"name":'), expect.stringMatching(/not valid JSON/)],
])('a bad sign-in gets a problem that names the cause (%#)', async (body, detail) => {
  const answer = await call(await serverInProcess(), 'POST', 'sessions', { body })
  expect(answer.headers.get('content-type')).toMatch('application/problem+json')
  expect(answer.body).toEqual({ type: 'about:blank', title: 'Bad Request', status: 400, detail })
})

test.each([
  { origin: 'http://other.test' },
  { origin: 'http://127.0.0.1:1' },
  { origin: 'null' },
  { 'sec-fetch-site': 'cross-site' },
])('a request with %j cannot use or replace the cookie, but may bring a token', async (from) => {
  const { server, ann, wave } = await party()
  const { code } = await ann.must('POST', 'device-links')
  const headers = { ...from, cookie: ann.cookie }
  const attempts = [
    ['GET', 'me'],
    ['DELETE', wave.path],
    ['POST', 'sessions', { name: 'Eve' }],
    ['POST', `device-links/${code}/accept`],
  ]
  for (const [method, path, body] of attempts)
    expect((await call(server, method, path, { headers, body })).status).toBe(403)
  expect((await call(server, 'GET', wave.path, { headers, token: ann.token })).status).toBe(200)
})

test('a device link carries an identity once', async () => {
  const { server, ann } = await party()
  const { code, participant, token } = await secondDevice(server, ann)
  expect([participant.id, token === ann.token]).toEqual([ann.id, false])
  expect((await call(server, 'POST', `device-links/${code}/accept`)).status).toBe(404)
})

test('a device link dies after ten minutes', async () => {
  const { server, ann } = await party()
  const { code, expiresAt } = await ann.must('POST', 'device-links')
  expect((await call(server, 'GET', `device-links/${code}`)).body.name).toBe('Ann')
  vi.setSystemTime(expiresAt)
  onTestFinished(vi.useRealTimers)
  expect((await call(server, 'POST', `device-links/${code}/accept`)).body.detail).toMatch('has expired')
})

test('signing out other devices ends their tokens, their sockets and the links they made', async () => {
  const { server, wave, ann, bob } = await party()
  const lost = await secondDevice(server, ann)
  const { code } = (await call(server, 'POST', 'device-links', lost)).body
  const [lostSocket, ownSocket] = [await rawClient(wave, lost), await rawClient(wave, ann)]
  const { items } = await ann.must('GET', 'me/devices')
  expect(items.map(({ current }) => current).sort()).toEqual([false, true])
  expect((await bob.try('DELETE', `me/devices/${items[0].id}`)).status).toBe(404)

  await ann.must('DELETE', 'me/devices')
  expect(await lostSocket.closed).toEqual({ code: 4401, reason: 'This device has been signed out.' })
  expect((await call(server, 'GET', 'me', lost)).status).toBe(401)
  expect((await call(server, 'POST', `device-links/${code}/accept`)).status).toBe(404)
  expect(await ownSocket.outcome()).toBe('saved')
})

test('no token or device link is stored or logged, even when requests fail', async () => {
  const { server, wave, ann } = await party()
  const { code } = await ann.must('POST', 'device-links')
  vi.spyOn(server.store.waves, 'roleOf').mockRejectedValue(new Error('broken'))
  vi.spyOn(server.store.sessions, 'previewLink').mockRejectedValue(new Error('broken'))
  await rawClient(wave, ann)
  await ann.try('GET', wave.path)
  await ann.try('GET', `device-links/${code}`)
  await server.stop()

  const kept = readFileSync(join(server.data, 'wavehost.db'), 'latin1') + server.logs.join('')
  expect([server.logs.length, kept.includes(ann.id)]).toEqual([3, true])
  expect([kept.includes(ann.token), kept.includes(code)]).toEqual([false, false])
})

test('an avatar is generated, holds no markup of its owner, and gives way to a picture', async () => {
  const server = await serverInProcess()
  const eve = await person(server, '<img src=x onerror=alert(1)>')
  const avatar = async () => fetch(`${server.url}/${(await eve.must('GET', 'me')).avatar}`)
  const generated = await (await avatar()).text()
  expect([generated.includes('>I</text>'), generated.includes('img')]).toEqual([true, false])

  const gif = Buffer.from('GIF89a\x01\0\x01\0\0\0\0;', 'latin1')
  await eve.must('PUT', 'me/picture', gif)
  const picture = await avatar()
  expect([picture.headers.get('content-type'), Buffer.from(await picture.arrayBuffer())]).toEqual([
    'image/gif',
    gif,
  ])
  expect(picture.headers.get('content-security-policy')).toMatch('sandbox')

  expect((await eve.try('PUT', 'me/picture', Buffer.from('<svg onload="x()"/>'))).body.detail).toMatch(
    'PNG, JPEG',
  )
  expect((await eve.try('PUT', 'me/picture', Buffer.alloc(300_000))).body.detail).toMatch(
    'picture limit of 256 KiB',
  )
  await eve.must('DELETE', 'me/picture')
  expect(await (await avatar()).text()).toBe(generated)
})
