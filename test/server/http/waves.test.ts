import { once } from 'node:events'
import { request } from 'node:http'
import { expect, onTestFinished, test, vi } from 'vitest'
import { frame, rawClient, updateFrom } from '../../support/clients.ts'
import { call, party, person } from '../../support/people.ts'

const accept = (who, { code }) => who.try('POST', `invites/${code}/accept`)

test('each role may do its part and no more, and a stranger learns nothing', async () => {
  const { server, wave, bob, board } = await party()
  const callers = [await person(server, 'Stranger')]
  for (const role of ['viewer', 'contributor', 'editor', 'owner']) callers.push(await wave.admit(role, role))
  const statuses = async (method, path, body = undefined) => {
    const answers = []
    for (const caller of callers) answers.push((await caller.try(method, path, body)).status)
    return answers.join(' ')
  }

  for (const path of [wave.path, board.path, `${wave.path}/history`]) {
    expect(await statuses('GET', path)).toBe('404 200 200 200 200')
  }
  expect(await statuses('PATCH', board.path, { a: '1' })).toBe('404 403 204 204 204')
  expect(await statuses('POST', `${wave.path}/gadgets`, { gadget: 'pizza-vote' })).toBe('404 403 403 201 201')
  expect(await statuses('DELETE', `${wave.path}/gadgets/${board.id}`)).toBe('404 403 403 204 404')
  expect(await statuses('PATCH', wave.path, { title: 'New' })).toBe('404 403 403 403 204')
  expect(await statuses('POST', `${wave.path}/invites`, { role: 'viewer' })).toBe('404 403 403 403 201')
  expect(await statuses('GET', `${wave.path}/invites`)).toBe('404 403 403 403 200')
  expect(await statuses('DELETE', `${wave.path}/invites/${(await wave.invite('viewer')).code}`)).toBe(
    '404 403 403 403 204',
  )
  expect(await statuses('PATCH', `${wave.path}/participants/${bob.id}`, { role: 'editor' })).toBe(
    '404 403 403 403 204',
  )
  expect(await statuses('DELETE', `${wave.path}/participants/${bob.id}`)).toBe('404 403 403 403 204')
  expect((await call(server, 'GET', wave.path)).status).toBe(401)
  expect(await statuses('DELETE', wave.path)).toBe('404 403 403 403 204')
  expect(await statuses('GET', wave.path)).toBe('404 404 404 404 404')
})

test('my waves are listed with my role, and a wave lists its people and gadgets in order', async () => {
  const { server, wave, ann, bob, pizza, board } = await party()
  const own = await bob.must('POST', 'waves', { title: "Bob's" })
  expect(own.url).toBe(`${server.url}/w/${own.id}`)
  expect((await bob.must('GET', 'waves')).items).toMatchObject([
    { id: own.id, title: "Bob's", role: 'owner', participantCount: 1 },
    { id: wave.id, title: 'Party', role: 'contributor', participantCount: 2 },
  ])
  expect(await bob.must('GET', wave.path)).toMatchObject({
    participants: [{ id: ann.id }, { id: bob.id }],
    instances: [
      { id: pizza.id, title: 'Pizza vote' },
      { id: board.id, title: 'Board' },
    ],
  })
  expect((await bob.try('GET', `waves/${own.id}/gadgets/${pizza.id}/state`)).status).toBe(404)
})

test('one link serves many people, raises a role and never lowers one', async () => {
  const { server, wave, ann, bob } = await party()
  const invite = await wave.invite('editor')
  expect((await call(server, 'GET', `invites/${invite.code}`)).body).toEqual({
    title: 'Party',
    role: 'editor',
    invitedBy: 'Ann',
  })
  const answers = await Promise.all(
    [ann, bob, await person(server, 'Cleo')].map((who) => accept(who, invite)),
  )
  expect(answers.map(({ body }) => body)).toEqual(
    ['owner', 'editor', 'editor'].map((role) => ({ waveId: wave.id, role })),
  )
})

test('a link that has expired or been revoked says so', async () => {
  const { server, wave, ann } = await party()
  const cleo = await person(server, 'Cleo')
  const [brief, revoked] = [await wave.invite('viewer', { expiresIn: 3600 }), await wave.invite('viewer')]
  await ann.must('DELETE', `${wave.path}/invites/${revoked.code}`)
  expect((await accept(cleo, revoked)).body).toMatchObject({
    status: 404,
    detail: expect.stringMatching('revoked'),
  })
  expect((await cleo.try('GET', `invites/${brief.code}`)).status).toBe(200)

  vi.setSystemTime(Date.now() + 3600_000)
  onTestFinished(vi.useRealTimers)
  expect((await accept(cleo, brief)).body).toMatchObject({
    status: 410,
    detail: expect.stringMatching('expired'),
  })
  expect((await ann.must('GET', `${wave.path}/invites`)).items.map(({ role }) => role)).toEqual([
    'contributor',
  ])
  expect((await ann.try('POST', `${wave.path}/invites`, { role: 'viewer', expires: 1 })).body.detail).toMatch(
    '"expires"',
  )
})

test("an old link does not undo an owner's decision, and a new one does", async () => {
  const { wave, bob } = await party()
  const old = await wave.invite('editor')
  await wave.setRole(bob, 'viewer')
  expect((await accept(bob, old)).body.role).toBe('viewer')
  await wave.remove(bob)
  expect((await accept(bob, old)).body).toMatchObject({
    status: 403,
    detail: expect.stringMatching('removed'),
  })

  const fresh = await wave.invite('contributor')
  expect((await accept(bob, fresh)).body.role).toBe('contributor')
  await bob.must('DELETE', `${wave.path}/participants/${bob.id}`)
  expect((await accept(bob, fresh)).body.role).toBe('contributor')
})

test('the last owner cannot leave or step down', async () => {
  const { wave, ann, bob } = await party()
  const self = `${wave.path}/participants/${ann.id}`
  expect((await ann.try('DELETE', self)).status).toBe(409)
  expect((await ann.try('PATCH', self, { role: 'editor' })).status).toBe(409)
  await wave.setRole(bob, 'owner')
  expect((await ann.try('DELETE', self)).status).toBe(204)
})

test.each([
  [{ a: 2 }, 'The value of "a" must be a string, or null to delete it.'],
  [['a'], 'A delta is a JSON object of keys and values.'],
])('the delta %j is refused with its cause', async (delta, detail) => {
  const { bob, board } = await party()
  expect((await board.patch(bob, delta)).body).toMatchObject({ status: 400, detail })
})

test('half a character is stored as U+FFFD', async () => {
  const { bob, board } = await party()
  await board.patch(bob, { '\ud83c': 'a\udf55' })
  expect(await board.state()).toEqual({ '\ufffd': 'a\ufffd' })
})

test('history comes in pages', async () => {
  const { server, wave, bob, board } = await party()
  const client = await rawClient(wave, bob)
  for (let i = 0; i < 1001; i++) {
    client.socket.send(
      frame(
        0,
        2,
        updateFrom(client.doc, () => client.doc.getMap(board.root).set('n', `${i}`)),
      ),
    )
  }
  await client.outcome()
  const first = await bob.must('GET', `${wave.path}/history`)
  const second = await (
    await fetch(new URL(first.next, server.url), { headers: { cookie: bob.cookie } })
  ).json()
  expect([first.items.length, second]).toEqual([
    1000,
    { items: [1001, 1002, 1003].map((version) => expect.objectContaining({ version })) },
  ])
})

test.each([
  ['nothing', 404],
  ['waves/%zz', 400],
  ['waves/a%00b', 400],
])('the address %s gets a problem with status %i', async (path, status) => {
  const { server, bob } = await party()
  expect([(await bob.try('GET', path)).body.status, server.logs]).toEqual([status, []])
})

test('a request that was begun as an owner and finished after a demotion is refused', async () => {
  const { server, wave, bob } = await party()
  await wave.setRole(bob, 'owner')
  const headers = { Authorization: `Bearer ${bob.token}`, Expect: '100-continue' }
  const slow = request(`${server.url}/api/${wave.path}/participants/${bob.id}`, { method: 'PATCH', headers })
  await once(slow, 'continue')
  await wave.setRole(bob, 'viewer')
  const [response] = await once(slow.end('{"role": "owner"}'), 'response')
  expect(response.resume().statusCode).toBe(403)
})

test('a client that offers to upgrade to HTTP/2 gets an ordinary answer', async () => {
  const { server } = await party()
  const headers = { Connection: 'Upgrade', Upgrade: 'h2c' }
  const [response] = await once(
    request(`${server.url}/api/sessions`, { method: 'POST', headers }).end('{"name": "Robot"}'),
    'response',
  )
  expect(response.resume().statusCode).toBe(201)
})
