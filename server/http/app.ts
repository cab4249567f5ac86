import compression from 'compression'
import express, { type Express } from 'express'
import helmet from 'helmet'
import type { Logger } from 'pino'
import { Refusal } from '../../protocol/refusal.ts'
import type { Method } from '../../protocol/routes/declaration.ts'
import type { Feature } from './feature.ts'
import { answerWithProblem } from './problem.ts'
import type { RouteParts } from './serve-route.ts'
import { serveRoute } from './serve-route.ts'

export function createApp(parts: RouteParts & { logger: Logger }, features: Feature[]): Express {
  const app = express()

  app.use(
    helmet({
      // Nothing runs unless its route says otherwise.
      contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ["'none'"], sandbox: [] } },
      xFrameOptions: { action: 'deny' },
      // Browsers withhold the Origin header on our own requests under helmet's "no-referrer".
      referrerPolicy: { policy: 'same-origin' },
      // These do nothing over plain http. Insisting on TLS is left to the proxy that terminates it.
      strictTransportSecurity: false,
      crossOriginOpenerPolicy: false,
      originAgentCluster: false,
    }),
  )
  app.use(compression())
  app.use((request, _response, next) => {
    request.url = parts.site.localUrl(request.url)
    // SQLite would cut an id short at a NUL.
    next(request.path.includes('%00') ? new Refusal('malformed', 'The URL holds a NUL.') : undefined)
  })

  app.use('/api', (_request, response, next) => {
    response.set('Cache-Control', 'no-store')
    next()
  })
  for (const { router } of features) if (router) app.use(router)
  for (const route of features.flatMap(({ routes = [] }) => routes)) {
    const method = route.method.toLowerCase() as Lowercase<Method>
    app[method](`/api${route.path}`, serveRoute(parts, route))
  }

  app.use((request) => {
    throw new Refusal('missing', `Nothing answers ${request.method} at this address.`)
  })
  app.use(answerWithProblem(parts.logger))
  return app
}
