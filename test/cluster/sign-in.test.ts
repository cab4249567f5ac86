import { expect, test } from 'vitest'
import { rawClient } from '../support/clients.ts'
import { cookieClient, identityProvider } from '../support/identity-provider.ts'
import { party } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'
import { scratchDatabase } from '../support/services.ts'

test('a sign-in begun at one node finishes at another, and ends the guest’s sockets at the first', async () => {
  const provider = await identityProvider()
  const options = { databaseUrl: await scratchDatabase(), flags: provider.flags }
  const [first, second] = [await serverInProcess(options), await serverInProcess(options)]
  provider.register(first.url)
  const { wave, bob } = await party({ server: first })
  const socket = await rawClient(wave, bob)

  const browser = cookieClient(first, provider, bob)
  expect((await browser.finish(await browser.begin('bob'), second)).status).toBe(200)
  expect(await browser.must('GET', 'me')).toMatchObject({ id: bob.id, isSignedIn: true })
  expect((await socket.closed).code).toBe(4401)
})
