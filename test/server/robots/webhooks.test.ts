import { expect, test } from 'vitest'
import { WEBHOOK_TIMING } from '../../../server/features/robots/settings.ts'
import { retryAfterMs } from '../../../server/features/robots/webhook-answer.ts'
import { backOff } from '../../../server/features/robots/webhook-dispatcher.ts'
import { party } from '../../support/people.ts'
import { addRobot, allowWebhooksTo, hang, webhookReceiver } from '../../support/webhooks.ts'

/** An event in a few words. */
const gist = ({ type, data }) => [type, data.delta ?? data.text ?? data.name ?? data.erased]

test('a robot hears, signed and in order, what others did while nothing was sent, and no secrets', async () => {
  const site = await webhookReceiver()
  const { server, wave, ann, bob, board, pizza } = await party(allowWebhooksTo([site]))
  const robot = await addRobot(wave, ann, site)
  await server.restart(allowWebhooksTo([]))

  const cat = await wave.admit('Cat')
  await wave.remove(await wave.admit('Dan'))
  for (const text of ['p', 'pi', 'pie']) await board.patch(bob, { word: text, gone: 'soon' })
  await board.patch(cat, { gone: null })
  await board.patch(robot, { word: 'own' })
  await board.patch(bob, { later: '1' })
  await robot.try('POST', `${wave.path}/messages`, { text: 'Own words' })
  const hello = await wave.post(bob, 'H')
  for (const text of ['He', 'Hello']) await bob.must('PUT', hello.path, { text })
  const version = await wave.version()
  await bob.must('DELETE', hello.path)
  await ann.must('POST', `${hello.path}/restore`, { version })

  await bob.must('PATCH', pizza.privatePath, { note: 'secret' })
  await ann.must('POST', `${pizza.postPath}/rounds`, { reveal: 'names' })
  await bob.must('PUT', `${pizza.postPath}/rounds/1/answer`, { reveal: 'names', choices: ['secret'] })
  const doomed = await wave.add('pizza-vote')
  await doomed.patch(bob, { [bob.id]: 'secret' })
  await ann.must('POST', `${doomed.postPath}/erase`)
  await ann.must('POST', `${(await wave.post(bob, 'secret')).path}/erase`)

  await server.restart(allowWebhooksTo([site]))
  await expect
    .poll(() => robot.acceptedEvents().map(gist))
    .toEqual([
      ['participant.joined', 'Cat'],
      ['participant.joined', 'Dan'],
      ['state.changed', { word: 'pie', gone: null }],
      ['state.changed', { later: '1' }],
      ['message.added', 'H'],
      ['message.changed', 'Hello'],
      ['message.removed', false],
      ['message.added', 'Hello'],
      ['message.removed', true],
    ])
  expect(robot.acceptedEvents()[2]).toMatchObject({
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    data: { waveId: wave.id, instanceId: board.id, authors: [bob.id, cat.id] },
  })
  expect(JSON.stringify(site.requests)).not.toContain('secret')

  await wave.remove(cat)
  await cat.must('POST', `invites/${(await wave.invite('viewer')).code}/accept`)
  await expect
    .poll(() => robot.acceptedEvents()[9]?.data)
    .toMatchObject({ participantId: cat.id, role: 'viewer' })
})

test('an event is tried again under its id until it is taken, and holds up only its own webhook', async () => {
  const [site, other] = [await webhookReceiver(), await webhookReceiver()]
  const { server, wave, ann, bob, board } = await party(allowWebhooksTo([site, other]))
  const robot = await addRobot(wave, ann, site)
  const bystander = await addRobot(wave, ann, other, 'Bystander')
  await expect.poll(() => robot.acceptedEvents().map(gist)).toEqual([['participant.joined', 'Bystander']])

  site.answer = hang
  await board.patch(bob, { count: '1' })
  await expect.poll(() => robot.attempts().length).toBe(2)
  const regret = await wave.post(bob, 'Regret')
  await expect.poll(() => bystander.acceptedEvents().length).toBe(2)
  await server.restart(allowWebhooksTo([site, other], { timeout: 200 }))
  await expect.poll(robot.problem).toMatch(/did not finish answering/)
  site.answer = () => 307
  await expect.poll(robot.problem).toMatch(/307, and redirects are not followed/)
  await server.restart(allowWebhooksTo([other]))
  await expect.poll(robot.problem).toMatch(/may not send webhooks/)

  Object.assign(robot, await ann.must('POST', `${robot.path}/credentials`))
  const [joining, ...failed] = site.requests.splice(0)
  site.answer = ({ body }) => (body.includes('Regret') ? 500 : 204)
  await server.restart(allowWebhooksTo([site, other]))
  await expect.poll(robot.problem).toMatch(/status 500/)
  const tries = [...failed, robot.attempts()[0]].map(
    ({ path, headers, body }) => path + headers['webhook-id'] + body,
  )
  expect(new Set(tries).size).toBe(1)
  expect(tries[0]).not.toContain(joining.headers['webhook-id'])

  await ann.must('POST', `${regret.path}/erase`)
  await expect
    .poll(() => robot.acceptedEvents().map(gist))
    .toEqual([
      ['state.changed', { count: '1' }],
      ['message.removed', true],
    ])
  await expect.poll(robot.problem).toBeNull()
})

test('a robot that is shut out gets nothing more, not even what was waiting', async () => {
  const site = await webhookReceiver()
  const { server, wave, ann, bob } = await party(allowWebhooksTo([site]))
  const held = []
  site.answer = () => new Promise((resolve) => held.push(resolve))
  const robots = []
  for (const name of ['Removed', 'Dismissed', 'SignedOut', 'Blocked', 'Kept'])
    robots.push(await addRobot(wave, ann, site, name))
  const [removed, dismissed, signedOut, blocked, kept] = robots
  await wave.post(bob, 'One')
  await expect.poll(() => site.requests.length).toBe(5)

  await ann.must('DELETE', removed.path)
  await wave.remove(dismissed)
  await signedOut.try('DELETE', `me/devices/${(await signedOut.try('GET', 'me/devices')).body.items[0].id}`)
  await server.store.accountStatuses.set(blocked.id, { is_blocked: 1 })
  site.answer = () => 204
  for (const answer of held) answer(204)
  await wave.post(bob, 'Two')
  await expect.poll(() => kept.acceptedEvents().length).toBe(2)
  expect(robots.map((robot) => robot.attempts().length)).toEqual([1, 1, 1, 1, 2])
})

test.each([
  [410, {}, { isDisabled: true, problem: expect.stringContaining('asks for no more') }],
  [429, { 'Retry-After': '3600' }, { isDisabled: false, problem: expect.stringContaining('waits 3600 s') }],
])(
  'after %i %j nothing is sent, until an owner turns the webhook on and it catches up',
  async (status, headers, shown) => {
    const site = await webhookReceiver()
    const other = await webhookReceiver()
    const { server, wave, ann, bob } = await party(allowWebhooksTo([site, other]))
    const bystander = await addRobot(wave, ann, other, 'Bystander')
    const robot = await addRobot(wave, ann, site)
    const webhook = async () => (await ann.must('GET', `${wave.path}/robots`)).items[1].webhook
    Object.assign(site, { answer: () => status, headers })
    await wave.post(bob, 'One')
    await expect.poll(webhook).toMatchObject(shown)

    // The other webhook's retries take longer than this one's would.
    await server.restart()
    site.answer = () => 204
    const before = bystander.attempts().length
    other.answer = () => 500
    await wave.post(bob, 'Two')
    await expect.poll(() => bystander.attempts().length).toBeGreaterThan(before + 2)
    expect(robot.attempts()).toHaveLength(1)

    expect((await bob.try('POST', `${robot.path}/webhook/enable`)).status).toBe(403)
    await ann.must('POST', `${robot.path}/webhook/enable`)
    await expect.poll(() => robot.acceptedEvents().map(({ data }) => data.text)).toEqual(['One', 'Two'])
    await expect.poll(webhook).toMatchObject({ isDisabled: false, problem: null })
  },
)

test('Retry-After is seconds or a date, up to a day, and an endpoint has 15 s to answer', () => {
  const now = Date.UTC(2030, 0, 1)
  const dates = [
    'Tue, 01 Jan 2030 00:00:30 GMT',
    'Tuesday, 01-Jan-30 00:00:30 GMT',
    'Tue Jan  1 00:00:30 2030',
  ]
  for (const header of ['30', ...dates]) expect(retryAfterMs(header, now)).toBe(30_000)
  for (const header of [undefined, '', '-5', 'soon', 'Mon, 01 Jan 2029 00:00:00 GMT'])
    expect(retryAfterMs(header, now)).toBe(0)
  expect(retryAfterMs('9'.repeat(400), now)).toBe(86_400_000)
  expect(WEBHOOK_TIMING.timeout).toBe(15_000)
})

test('retries come ever more slowly, up to a cap', () => {
  expect(backOff(1, WEBHOOK_TIMING)).toBeLessThanOrEqual(1000)
  expect(backOff(5, WEBHOOK_TIMING)).toBeGreaterThan(backOff(4, WEBHOOK_TIMING))
  expect(backOff(5000, WEBHOOK_TIMING)).toBeLessThanOrEqual(600_000)
  expect(backOff(5000, WEBHOOK_TIMING)).toBeGreaterThanOrEqual(480_000)
})
