import { expect, test } from 'vitest'
import { WEBHOOK_TIMING } from '../../../server/features/robots/settings.ts'
import { joined } from '../../support/clients.ts'
import { party } from '../../support/people.ts'
import { serverInProcess } from '../../support/server.ts'
import { addRobot, webhookReceiver } from '../../support/webhooks.ts'

test('a robot takes part by its token, until an owner replaces that or it leaves the wave', async () => {
  const { server, wave, ann, bob, board } = await party()
  const robot = await addRobot(wave, ann)
  expect(await server.store.robots.makerOf(robot.id)).toBe(ann.id)
  expect(await server.store.robots.makerOf(bob.id)).toBeUndefined()
  const { items } = await ann.must('GET', `${wave.path}/robots`)
  expect(items).toMatchObject([
    { id: robot.id, isRobot: true, role: 'contributor', madeBy: ann.id, webhook: null },
  ])
  expect(JSON.stringify(items)).not.toContain(robot.token)

  const socket = await joined(wave, robot)
  socket.set(board, 'by', 'socket')
  await board.patch(robot, { over: 'http' })
  await expect.poll(board.state).toEqual({ by: 'socket', over: 'http' })

  const terms = { name: 'Another', role: 'viewer' }
  for (const [method, path, body] of [
    ['GET', `${wave.path}/robots`],
    ['POST', `${wave.path}/robots`, terms],
    ['POST', `${robot.path}/credentials`],
    ['DELETE', robot.path],
  ])
    expect((await bob.try(method, path, body)).status).toBe(403)
  expect((await ann.try('POST', `${wave.path}/robots/${bob.id}/credentials`)).status).toBe(404)
  expect(
    (await ann.try('PATCH', `${wave.path}/participants/${robot.id}`, { role: 'owner' })).body.detail,
  ).toMatch('A robot cannot own a wave')
  expect((await robot.try('POST', `invites/${(await wave.invite('owner')).code}/accept`)).status).toBe(403)
  expect((await robot.try('GET', wave.path)).body.role).toBe('contributor')

  const renewed = await ann.must('POST', `${robot.path}/credentials`)
  await expect.poll(() => socket.closes).toContain(4401)
  expect((await robot.try('GET', 'me')).status).toBe(401)
  Object.assign(robot, renewed)
  expect((await robot.try('GET', 'me')).body.id).toBe(robot.id)

  await ann.must('DELETE', robot.path)
  expect((await robot.try('GET', 'me')).status).toBe(401)
  expect((await ann.must('GET', wave.path)).absentees).toMatchObject([{ id: robot.id }])

  const [removed, leaver, last] = [
    await addRobot(wave, ann),
    await addRobot(wave, ann),
    await addRobot(wave, ann),
  ]
  const statuses = () =>
    Promise.all([removed, leaver, last].map(async (each) => (await each.try('GET', 'me')).status))
  await wave.remove(removed)
  await leaver.try('DELETE', `${wave.path}/participants/${leaver.id}`)
  expect(await statuses()).toEqual([401, 401, 200])
  await ann.must('DELETE', wave.path)
  expect(await statuses()).toEqual([401, 401, 401])
})

test('a webhook needs an origin that the operator has allowed for webhooks, and a refusal makes nothing', async () => {
  const site = await webhookReceiver()
  const { server, wave, ann } = await party({ flags: ['--allow-origin', site.url] })
  const add = async (terms) =>
    (await ann.try('POST', `${wave.path}/robots`, { name: 'Robot', role: 'viewer', ...terms })).body.detail
  expect(await add({ webhookUrl: site.url })).toBe(
    `This server may not send webhooks to ${site.url}. Its operator can allow that with --allow-webhook-origin.`,
  )
  expect(await add({ webhookUrl: 'example' })).toMatch(/"webhookUrl": it must be an http or https URL/)
  expect(await add({ webhook: site.url })).toMatch(/"webhook"/)
  expect(await add({ role: 'owner' })).toMatch(/"role"/)
  await server.restart({ robots: { webhookOrigins: ['*'], timing: WEBHOOK_TIMING } })
  expect(await add({ webhookUrl: site.url })).toMatch(/private address/)
  expect((await ann.must('GET', wave.path)).participants).toHaveLength(2)

  for (let count = 0; count < 20; count++) await add({})
  expect(await add({})).toMatch(/limit of 20 robots/)
  await expect(serverInProcess({ flags: ['--allow-webhook-origin', `${site.url}/hook`] })).rejects.toThrow(
    /--allow-webhook-origin must be origins/,
  )
})
