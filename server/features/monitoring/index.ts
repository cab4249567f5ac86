import { setTimeout } from 'node:timers/promises'
import { type RequestHandler, Router } from 'express'
import type { Logger } from 'pino'
import type { Feature } from '../../http/feature.ts'
import type { Services } from '../../http/services.ts'
import { Health } from './health.ts'
import { serveMetrics } from './metrics-port.ts'
import { observeRequests } from './requests.ts'
import type { OperationSettings } from './settings.ts'

/** A forgotten --trust-proxy would otherwise show only on the day that a crowd meets the rate for one address. */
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

export async function startOperations(services: Services, settings: OperationSettings): Promise<Feature> {
  const { logger } = services
  const health = new Health(services)
  const metrics = settings.metrics && (await import('./metrics.ts')).startMetrics(services, health)
  const stop = metrics && settings.metrics && (await serveMetrics(metrics, settings.metrics, logger))

  const routes = Router()
  if (settings.proxies.length === 0) routes.use(warnOfUnnamedProxy(logger))
  if (metrics || logger.isLevelEnabled('debug')) {
    routes.use(
      observeRequests((answered) => {
        metrics?.countRequest(answered)
        logger.debug(answered, 'A request was answered.')
      }),
    )
  }
  routes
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
  return { routes, beginDrain, stop }
}
