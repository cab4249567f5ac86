import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { party } from '../support/people.ts'
import { launch, serverProcess } from '../support/server.ts'
import { freePort } from '../support/services.ts'
import { addRobot, hang, webhookReceiver } from '../support/webhooks.ts'

const PROGRAM = fileURLToPath(new URL('../../examples/pizza-robot/robot.js', import.meta.url))

test('the pizza robot orders once everyone has voted, and only once though a crash has the event sent twice', async () => {
  const relay = await webhookReceiver()
  const flags = ['--allow-webhook-origin', relay.url]
  const server = await serverProcess({ flags })
  const { wave, ann, bob, pizza } = await party({ server })
  await wave.admit('Cat', 'viewer')
  const robot = await addRobot(wave, ann, relay)

  const [port, secondPort] = [await freePort(), await freePort()]
  const env = { WAVEHOST_URL: server.url, ROBOT_TOKEN: robot.token, ROBOT_SECRET: robot.secret }
  const post = (to, { headers, body }) =>
    fetch(`http://127.0.0.1:${to}`, {
      method: 'POST',
      headers: Object.entries(headers).filter(([name]) => name.startsWith('webhook-')),
      body,
    }).then(({ status }) => status)
  // The second copy stands for the same robot after a restart.
  for (const each of [port, secondPort]) launch([process.execPath, PROGRAM], { env: { ...env, PORT: each } })
  for (const each of [port, secondPort])
    await expect.poll(() => post(each, { headers: {}, body: '{}' })).toBe(401)

  relay.answer = (request) => post(port, request)
  await pizza.patch(ann, { [ann.id]: '2' })
  await expect.poll(() => robot.acceptedEvents().length).toBe(1)
  expect(await wave.texts()).toEqual([])

  const order = ['Everyone has voted. Please order 5 pizzas.']
  relay.answer = (request) => post(port, request).then(hang)
  await pizza.patch(bob, { [bob.id]: '3' })
  await expect.poll(wave.texts).toEqual(order)

  await server.kill('SIGKILL')
  relay.answer = (request) => post(secondPort, request)
  await serverProcess({ data: server.data, port: server.port, flags })
  await expect.poll(() => robot.acceptedEvents().length).toBe(2)
  const [, cutShort, repeated] = robot.attempts()
  expect(repeated.headers['webhook-id']).toBe(cutShort.headers['webhook-id'])
  expect(await wave.texts()).toEqual(order)
})
