import type { Services } from '../http/services.ts'
import { AllowedOrigins } from '../outside/allowed-origins.ts'
import { Outside } from '../outside/outside.ts'
import type { Subsystem } from '../subsystem.ts'
import { Courier } from './courier.ts'
import { robotRoutes } from './robot-routes.ts'
import { type RobotSettings, WEBHOOK_FLAG } from './settings.ts'

export async function startRobots(
  services: Services,
  { webhookOrigins, pace }: RobotSettings,
): Promise<Subsystem> {
  const allowed = new AllowedOrigins(webhookOrigins, 'send webhooks to', WEBHOOK_FLAG)
  const outside = new Outside(allowed, { timeoutMs: pace.timeout })
  const routes = robotRoutes(services, outside)
  if (webhookOrigins.length === 0) return { routes }

  if (!services.store.isShared) await services.store.robots.webhooks.releaseAll()
  const courier = new Courier(services, outside, pace)
  return { routes, stop: () => courier.stop() }
}
