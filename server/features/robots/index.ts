import { AllowedOrigins } from '../../base/allowed-origins.ts'
import { OutboundHttp } from '../../base/outbound-http.ts'
import type { Feature } from '../../http/feature.ts'
import type { Services } from '../../http/services.ts'
import { robotRoutes } from './routes.ts'
import { type RobotSettings, WEBHOOK_FLAG } from './settings.ts'
import { WebhookDispatcher } from './webhook-dispatcher.ts'

export async function startRobots(
  services: Services,
  { webhookOrigins, pace }: RobotSettings,
): Promise<Feature> {
  const allowed = new AllowedOrigins(webhookOrigins, 'send webhooks to', WEBHOOK_FLAG)
  const outside = new OutboundHttp(allowed, { timeoutMs: pace.timeout })
  const routes = robotRoutes(services, outside)
  if (webhookOrigins.length === 0) return { routes }

  if (!services.store.isShared) await services.store.robots.webhooks.releaseAll()
  const dispatcher = new WebhookDispatcher(services, outside, pace)
  return { routes, stop: () => dispatcher.stop() }
}
