import { Router } from 'express'
import { z } from 'zod'
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import { ROBOT_ROLES, type Robot, type RobotCredentials } from '../../../protocol/robots.ts'
import { lineOfText } from '../../base/input.ts'
import type { OutboundHttp } from '../../base/outbound-http.ts'
import { memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import { newWebhookSecret } from './signature.ts'

const MAX_URL_LENGTH = 2000

/** Strict, so that a misspelt `webhookUrl` does not make a robot that never hears anything. */
export const newRobot = z.strictObject({
  name: lineOfText(MAX_NAME_LENGTH),
  role: z.enum(ROBOT_ROLES),
  webhookUrl: z
    .url({ protocol: /^https?$/, error: 'it must be an http or https URL' })
    .max(MAX_URL_LENGTH, `it is over the limit of ${MAX_URL_LENGTH} characters`)
    .nullish(),
})

/** A wave's robots, for its owners. `outside` is the way that webhooks take. */
export function robotRoutes(services: Services, outside: OutboundHttp): Router {
  const { store, rooms, policy } = services
  const router = Router()

  router.post('/api/waves/:wave/robots', async (request, response) => {
    const { waveId, id: madeBy, body } = await memberWithBody(services, request, 'owner', newRobot)
    await policy.checkMayAddRobot(madeBy)
    const { name, role, webhookUrl } = body
    const url = webhookUrl ? new URL(webhookUrl) : undefined
    if (url) outside.check(url)
    const webhook = url && { url: url.href, secret: newWebhookSecret() }
    const robot = await store.robots.create(waveId, { name, role, madeBy, webhook })
    await rooms.refresh(waveId)
    response.status(201).json({ ...robot, secret: webhook?.secret } satisfies Robot & RobotCredentials)
  })

  router.get('/api/waves/:wave/robots', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'owner')
    response.json({ items: await store.robots.of(waveId) })
  })

  router.post('/api/waves/:wave/robots/:robot/credentials', async (request, response) => {
    const { waveId, id: madeBy } = await memberOf(services, request, 'owner')
    await policy.checkMayAddRobot(madeBy)
    const terms = { madeBy, secret: newWebhookSecret() }
    const { ended, ...credentials } = await store.robots.renew(waveId, request.params.robot, terms)
    await rooms.signOut(ended)
    response.status(201).json(credentials satisfies RobotCredentials)
  })

  router.delete('/api/waves/:wave/robots/:robot', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'owner')
    await rooms.signOut(await store.robots.remove(waveId, request.params.robot, id))
    await rooms.refresh(waveId)
    response.sendStatus(204)
  })

  return router
}
