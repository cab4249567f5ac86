import { expect, test } from 'vitest'
import { Proxies, parseSubnets } from '../../../server/auth/proxies.ts'
import { call, party } from '../../support/people.ts'

test.each([
  ['a stranger names another', '192.0.2.1', '192.0.2.2', '192.0.2.1'],
  ['a proxy names its caller', '10.0.0.1', '192.0.2.2', '192.0.2.2'],
  ['the caller had put others first', '10.0.0.1', '192.0.2.3, 10.0.0.7, 192.0.2.2', '192.0.2.2'],
  ['there are several proxies', '::ffff:10.0.0.1', '192.0.2.3, 192.0.2.2, fd00::1,10.0.0.2', '192.0.2.2'],
  ['the proxies add ports', 'fd00::1', '[2001:db8::1]:4711, 10.0.0.2:80', '2001:db8::1'],
  ['a hop is no address', '10.0.0.1', '192.0.2.3, unknown', '10.0.0.1'],
  ['the proxy calls for itself', '10.0.0.1', undefined, '10.0.0.1'],
])('rates count for the right address when %s', (_, remoteAddress, hops, client) => {
  const proxies = new Proxies(parseSubnets('10.0.0.0/24, fd00::1'))
  expect(proxies.clientOf({ socket: { remoteAddress }, headers: { 'x-forwarded-for': hops } })).toBe(client)
})

test.each([
  ['no proxy is named', [], false, 1],
  ['another is named', ['--trust-proxy', '10.0.0.1'], false, 0],
  ['the caller is named', ['--trust-proxy', '127.0.0.0/8'], true, 0],
])('links and cookies follow forwarded headers or not, when %s', async (_, flags, counts, warnings) => {
  const { server, wave, ann } = await party({ flags })
  const headers = {
    'X-Forwarded-For': '192.0.2.1',
    'X-Forwarded-Proto': 'https',
    'X-Forwarded-Host': 'waves.test',
  }
  const invite = await call(server, 'POST', `${wave.path}/invites`, {
    token: ann.token,
    body: { role: 'viewer' },
    headers,
  })
  const signIn = await call(server, 'POST', 'sessions', { body: { name: 'Cleo' }, headers })
  expect(new URL(invite.body.url).origin).toBe(counts ? 'https://waves.test' : server.url)
  expect(signIn.headers.get('set-cookie').includes('; Secure')).toBe(counts)
  expect(server.logs.filter((line) => line.includes('--trust-proxy'))).toHaveLength(warnings)
})
