import { setTimeout } from 'node:timers/promises'
import { type RequestHandler, Router } from 'express'
import type { Logger } from 'pino'
import type { Feature } from '../../http/feature.ts'
import type { Store } from '../../storage/store.ts'
import type { Bus } from '../../sync/room/bus.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { InboxNotifier } from '../inbox/index.ts'
import { Health } from './health.ts'
import { serveMetrics } from './metrics-port.ts'
import { observeRequests } from './requests.ts'
import type { MonitoringSettings } from './settings.ts'

/**
 * A missing --trust-proxy would otherwise go unnoticed until many users together hit the rate limit for one address.
 */
function warnOfUnnamedProxy(logger: Logger): RequestHandler {
  let hasWarned = false
  return (request, _response, next) => {
    if (!hasWarned && request.headers['x-forwarded-for']) {
      hasWarned = true
      logger.warn(
        'A request had an X-Forwarded-For header, which was ignored. If a proxy is in front, name it with --trust-proxy, or everyone shares the rates of one address.',
      )
    }
    next()
  }
}

export interface MonitoringParts {
  store: Store
  rooms: Rooms
  bus: Bus
  notifier: InboxNotifier
  logger: Logger
}

/** Health checks, metrics and the request log. It must be the first feature, so that it sees every request. */
export async function monitoringFeature(
  { store, rooms, bus, notifier, logger }: MonitoringParts,
  settings: MonitoringSettings,
): Promise<Feature> {
  const health = new Health(store, bus)
  const metrics = settings.metrics && (await import('./metrics.ts')).startMetrics(rooms, notifier, health)
  const stop = metrics && settings.metrics && (await serveMetrics(metrics, settings.metrics, logger))

  const router = Router()
  if (settings.proxies.length === 0) router.use(warnOfUnnamedProxy(logger))
  if (metrics || logger.isLevelEnabled('debug')) {
    router.use(
      observeRequests((answered) => {
        metrics?.countRequest(answered)
        logger.debug(answered, 'A request was answered.')
      }),
    )
  }
  router
    .use((_request, response, next) => {
      // A balancer that keeps its connections would otherwise find them cut in the middle of a request.
      if (health.isDraining) response.set('Connection', 'close')
      next()
    })
    .get('/healthz', (_request, response) => {
      response.set('Cache-Control', 'no-store').json({ status: 'ok' })
    })
    .get('/readyz', async (_request, response) => {
      const readiness = await health.readiness()
      response
        .status(readiness.status === 'ready' ? 200 : 503)
        .set('Cache-Control', 'no-store')
        .json(readiness)
    })

  async function beginDrain(): Promise<void> {
    const { drainSeconds: seconds } = settings
    health.isDraining = true
    if (seconds === 0) return
    logger.info({ seconds }, 'The server is no longer ready, and will stop.')
    await setTimeout(seconds * 1000)
  }
  return { router, beginDrain, stop }
}
