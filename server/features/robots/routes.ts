import { ROBOT_ROUTES } from '../../../protocol/routes/robots.ts'
import { AllowedOrigins } from '../../base/allowed-origins.ts'
import { OutboundHttp } from '../../base/outbound-http.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { RobotParts } from './robots.ts'
import { addRobot, removeRobot, renewCredentials } from './robots.ts'
import type { RobotSettings } from './settings.ts'
import { WEBHOOK_FLAG } from './settings.ts'
import type { DispatcherParts } from './webhook-dispatcher.ts'
import { WebhookDispatcher } from './webhook-dispatcher.ts'

/** A wave's robots, for its owners, and the delivery of their webhooks. */
export async function robotsFeature(
  parts: RobotParts & DispatcherParts,
  { webhookOrigins, timing }: RobotSettings,
): Promise<Feature> {
  const { store, rooms } = parts
  const allowed = new AllowedOrigins(webhookOrigins, 'send webhooks to', WEBHOOK_FLAG)
  const webhookHttp = new OutboundHttp(allowed, { timeoutMs: timing.timeout })
  const routes = implement(ROBOT_ROUTES, {
    'POST /waves/:wave/robots': ({ member, body }) => addRobot(rooms, webhookHttp, member, body),

    'GET /waves/:wave/robots': async ({ member }) => ({ items: await store.robots.of(member.waveId) }),

    'POST /waves/:wave/robots/:robot/credentials': ({ member, params }) =>
      renewCredentials(parts, member, params.robot),

    'POST /waves/:wave/robots/:robot/webhook/enable': ({ member, params }) =>
      store.robots.enableWebhook(member.waveId, params.robot),

    'DELETE /waves/:wave/robots/:robot': ({ member, params }) => removeRobot(parts, member, params.robot),
  })
  if (webhookOrigins.length === 0) return { routes }

  // With no other nodes, any lease is left over from a crash.
  if (!store.isShared) await store.robots.webhooks.releaseAll()
  const dispatcher = new WebhookDispatcher(parts, webhookHttp, timing)
  const job = {
    everyMs: timing.poll,
    run: () => dispatcher.startDue(),
    warning: 'Webhooks are waiting for the database.',
  }
  return { routes, jobs: [job], stop: () => dispatcher.stop() }
}
