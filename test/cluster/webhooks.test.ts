import { expect, test } from 'vitest'
import { call, party } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'
import { scratchDatabase } from '../support/services.ts'
import { addRobot, allowWebhooksTo, webhookReceiver } from '../support/webhooks.ts'

test('two nodes deliver each event once and in order, and wait out the lease of one that died', async () => {
  const site = await webhookReceiver()
  const options = { databaseUrl: await scratchDatabase(), ...allowWebhooksTo([site]) }
  const first = await serverInProcess(options)
  const { wave, ann, bob } = await party({ server: first })
  const robot = await addRobot(wave, ann, site)
  const leaseEnd = Date.now() + 1000
  // What comes too early is taken, and is missing from what the robot has heard.
  site.answer = () => (Date.now() < leaseEnd ? 200 : 204)
  const dead = await first.store.robots.webhooks.lease(
    { robotId: robot.id, waveId: wave.id, url: site.url },
    1000,
    () => [],
  )
  const second = await serverInProcess(options)

  const texts = Array.from({ length: 30 }, (_, index) => `Message ${index}`)
  for (const text of texts) await wave.post(bob, text)
  const heard = () => robot.acceptedEvents().map(({ data }) => data.text ?? data.name)
  await expect.poll(heard).toEqual(texts)
  expect(await first.store.robots.webhooks.next(dead)).toBeUndefined()

  await wave.admit('Cat')
  await first.stop()
  await call(second, 'POST', `${wave.path}/messages`, { token: bob.token, body: { text: 'Last' } })
  // Stopping may have cut an answer off, so only here can an event come twice.
  await expect.poll(() => [...new Set(heard())]).toEqual([...texts, 'Cat', 'Last'])
})
