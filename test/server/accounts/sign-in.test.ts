import { expect, test } from 'vitest'
import { rawClient } from '../../support/clients.ts'
import { cookieClient, identityProvider } from '../../support/identity-provider.ts'
import { call, party, person, waveOf } from '../../support/people.ts'
import { serverInProcess } from '../../support/server.ts'

async function serverWithProvider(flags = []) {
  const provider = await identityProvider()
  const server = await serverInProcess({ flags: [...provider.flags, ...flags] })
  provider.register(server.url)
  return { provider, server, browser: (guest = undefined) => cookieClient(server, provider, guest) }
}

test('a guest who signs in keeps their id, and one who was here already takes over the waves but not the keys', async () => {
  const { server, browser } = await serverWithProvider()
  const { wave, ann, bob, pizza } = await party({ server })
  await pizza.patch(bob, { [bob.id]: '2' })
  const [watcher, otherDevice] = [
    await rawClient(wave, ann, { query: `token=${ann.token}&notices` }),
    await rawClient(wave, bob),
  ]

  const first = await browser(bob).signIn('bob')
  expect(await first.must('GET', 'me')).toMatchObject({ id: bob.id, name: 'Bob Baker', isSignedIn: true })
  expect(await otherDevice.closed).toMatchObject({ code: 4401 })
  expect((await bob.try('GET', 'me')).status).toBe(401)
  await expect
    .poll(() => watcher.notices.flatMap(({ change }) => change?.participants ?? []))
    .toMatchObject([{ id: bob.id, isSignedIn: true }])

  const guest = await wave.admit('Bob on a phone', 'editor')
  await pizza.patch(guest, { [guest.id]: '4' })
  const own = await waveOf(server, guest, 'Begun as a guest')
  const phone = browser(guest)
  const answer = await phone.begin('bob')
  await server.restart()
  expect((await phone.finish(answer)).status).toBe(200)
  expect((await phone.must('GET', 'me')).id).toBe(bob.id)
  expect(await first.must('GET', own.path)).toMatchObject({ role: 'owner', participants: [{ id: bob.id }] })
  expect(await first.must('GET', wave.path)).toMatchObject({ role: 'editor', absentees: [{ id: guest.id }] })
  expect((await phone.try('PATCH', pizza.path, { [guest.id]: '1' })).status).toBe(403)
  expect(await pizza.state()).toEqual({ [bob.id]: '2', [guest.id]: '4' })

  // An owner's decision about Bob is not undone by his coming back as a guest.
  await wave.setRole(bob, 'viewer')
  const again = await browser(await wave.admit('Not Bob', 'editor')).signIn('bob')
  expect((await again.must('GET', wave.path)).role).toBe('viewer')

  // Another account in the same browser is another person, even with a familiar email.
  await phone.signIn('ann')
  expect(new Set([bob.id, phone.id, (await browser().signIn('unverified')).id]).size).toBe(3)
  expect((await phone.try('GET', own.path)).status).toBe(404)
})

test('an answer from the provider counts once, and only in the browser that asked for it', async () => {
  const { server, browser } = await serverWithProvider()
  const cat = await person(server, 'Cat')
  const [asker, other] = [browser(), browser(cat)]
  const answer = await asker.begin('ann')
  expect((await other.finish(answer)).body.detail).toContain('not begun in this browser')
  const state = new URLSearchParams(await other.begin('bob')).get('state')
  expect((await other.finish(answer)).status).toBe(403)
  expect((await other.finish(answer.replace(/state=[^&]+/, `state=${state}`))).body.detail).toContain(
    'has expired',
  )
  expect(await other.must('GET', 'me')).not.toHaveProperty('isSignedIn')

  const good = await asker.begin('ann')
  expect([(await asker.finish(good)).status, (await asker.finish(good)).status]).toEqual([200, 403])
  expect((await other.finish(await other.begin(null))).body.detail).toBe(
    'Example did not sign you in: "access_denied".',
  )
  expect((await other.try('POST', 'sign-in', { next: '//example.org' })).status).toBe(400)
  expect((await call(server, 'POST', 'sign-in', { headers: { Origin: 'null' } })).status).toBe(403)
})

test('a provider that is away stops neither start-up nor guests, and works again when it is back', async () => {
  const { server, provider, browser } = await serverWithProvider()
  const ann = browser()
  const answer = await ann.begin('ann')
  await provider.stop()
  await server.restart()
  for (const { status, body } of [await ann.try('POST', 'sign-in', {}), await ann.finish(answer)])
    expect([status, body.detail]).toEqual([502, expect.stringContaining('Example cannot be reached')])
  await waveOf(server, await person(server, 'Cat'))
  await provider.resume()
  expect((await ann.finish(answer)).status).toBe(200)

  const misled = await serverInProcess({ flags: [...provider.flags, '--oidc-client-secret', 'mistyped'] })
  provider.register(misled.url)
  await expect(cookieClient(misled, provider).signIn('ann')).rejects.toThrow(
    'check --oidc-client-id and --oidc-client-secret',
  )
  const logs = [...server.logs, ...misled.logs].join('')
  expect(logs).toContain('ECONNREFUSED')
  for (const secret of [provider.secret, 'mistyped', new URLSearchParams(answer).get('code')])
    expect(logs).not.toContain(secret)
})

test('a domain counts only for an email that is verified and wholly its own', async () => {
  const { server, browser } = await serverWithProvider([
    '--who-may-create',
    'example.org',
    '--who-may-join',
    'EXAMPLE.org',
    '--who-may-upload',
    'signed-in',
  ])
  const ann = await browser().signIn('ann')
  const { code } = await (await waveOf(server, ann)).invite('editor')
  const outcomes = async (who) =>
    [
      await who.try('POST', 'waves', { title: 'Mine' }),
      await who.try('POST', `invites/${code}/accept`),
      await who.try('POST', 'gadgets?name=a.html', Buffer.from('<title>A</title>')),
    ].map(({ status }) => status)
  expect(await outcomes(await browser().signIn('bob'))).toEqual([201, 200, 201])
  expect(await outcomes(await browser().signIn('unverified'))).toEqual([403, 403, 201])
  expect(await outcomes(await browser().signIn('lookalike'))).toEqual([403, 403, 201])
  expect(await outcomes(await person(server, 'ann@example.org'))).toEqual([403, 403, 403])
  expect((await call(server, 'GET', 'access')).body).toMatchObject({
    provider: 'Example',
    refusals: {
      join: 'On this server, only people who have signed in with a verified email at example.org can join waves.',
    },
  })
})
