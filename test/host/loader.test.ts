import 'fake-indexeddb/auto'
import { expect, onTestFinished, test, vi } from 'vitest'
import { access } from '../../host/client/access.ts'
import { ApiError, api, setBaseUrl } from '../../host/client/api.ts'
import { identity, loadIdentity, signIn } from '../../host/client/identity.ts'
import { Loader } from '../../host/client/loader.ts'
import { Unread } from '../../host/client/unread.ts'
import { party } from '../support/people.ts'

function slowLoad(loader) {
  const load = {}
  const done = loader.load(() => new Promise((resolve, reject) => Object.assign(load, { resolve, reject })))
  return {
    answer: (value) => Promise.all([load.resolve(value), done]),
    fail: (error) => Promise.all([load.reject(error), done]),
  }
}

test('neither the answer nor the failure of an earlier load replaces a later one', async () => {
  const loader = new Loader()
  const first = slowLoad(loader)
  const second = slowLoad(loader)
  await slowLoad(loader).answer('third')
  await first.answer('first')
  await second.fail(new Error('Too late.'))
  expect(loader.state.value).toEqual({ value: 'third' })
})

test('an earlier load shows while a later one is under way, and stays if that fails', async () => {
  const loader = new Loader()
  const first = slowLoad(loader)
  const second = slowLoad(loader)
  await first.answer('first')
  expect(loader.state.value).toEqual({ value: 'first' })
  await second.fail(new ApiError(404, 'It is gone.'))
  expect(loader.state.value).toEqual({ value: 'first', error: 'It is gone.', isFinal: true })
})

test('a discarded load shows nothing, and the next one does', async () => {
  const loader = new Loader()
  const discarded = slowLoad(loader)
  loader.discardPending()
  await discarded.answer('unwanted')
  expect(loader.state.value).toEqual({})
  await slowLoad(loader).answer('wanted')
  expect(loader.state.value).toEqual({ value: 'wanted' })
})

/** Gives the client's calls a person's token, in place of a cookie, and can hold back the real server's answers. */
function network(server, who) {
  setBaseUrl(`${server.url}/`)
  const realFetch = fetch
  let hold: { path: string; arrived(deliver: () => Promise<void>): void } | undefined
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, { headers, ...options }) => {
    const held = hold && url.endsWith(hold.path) ? hold : undefined
    if (held) hold = undefined
    const credentials = who && { Authorization: `Bearer ${who.token}` }
    const response = await realFetch(url, { ...options, headers: { ...credentials, ...headers } })
    if (!held) return response
    const text = await response.text()
    // The caller has the body at once, so all that it does with it is over by the next task.
    await new Promise((release) => held.arrived(() => new Promise((done) => release(setImmediate(done)))))
    return { status: response.status, text: async () => text }
  })
  onTestFinished(() => {
    identity.value = 'unknown'
    access.value = undefined
  })
  return {
    /** Resolves once the server has answered the next call to this path, with a function that delivers the answer. */
    holdNext: (path) =>
      new Promise<() => Promise<void>>((arrived) => {
        hold = { path, arrived }
      }),
  }
}

test('a slow answer about who one is does not bring back an old name', async () => {
  const { server, bob } = await party()
  const held = network(server, bob).holdNext('/me')
  const slow = loadIdentity()
  const deliver = await held
  await bob.must('PATCH', 'me', { name: 'Robert' })
  await loadIdentity()
  await Promise.all([deliver(), slow])
  expect(identity.value).toMatchObject({ name: 'Robert' })
})

test('a refusal from before signing in does not sign one out', async () => {
  const { server } = await party()
  const held = network(server, undefined).holdNext('/me')
  const slow = loadIdentity()
  const deliver = await held
  await signIn(api('POST /sessions', { body: { name: 'Cy' } }))
  await Promise.all([deliver(), slow])
  expect(identity.value).toMatchObject({ name: 'Cy' })
})

test('a slow list of unread posts does not bring back one that has been read', async () => {
  const { server, wave, ann, bob } = await party()
  const message = await wave.post(ann, 'Pizza?')
  const held = network(server, bob).holdNext('/unread')
  const unread = new Unread(wave.id, bob.id)
  unread.receive({ type: 'welcome' })
  const deliver = await held
  await bob.must('POST', `${wave.path}/read`, { all: await wave.version() })
  const later = await wave.post(ann, 'Or pasta?')
  unread.receive({ type: 'welcome' })
  await expect.poll(() => unread.isKnown.value).toBe(true)
  await deliver()
  expect([unread.posts.value.has(message.id), unread.posts.value.has(later.id)]).toEqual([false, true])
})
