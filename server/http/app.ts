import compression from 'compression'
import express, { type Express, type Router } from 'express'
import helmet from 'helmet'
import { Refusal } from '../../protocol/refusal.ts'
import { frameRoutes } from '../features/gadgets/frames.ts'
import { galleryRoutes } from '../features/gadgets/gallery-routes.ts'
import { gadgetRoutes } from '../features/gadgets/routes.ts'
import { postRoutes } from '../features/history/post-routes.ts'
import { historyRoutes } from '../features/history/routes.ts'
import { inboxRoutes } from '../features/inbox/routes.ts'
import { attachmentRoutes } from '../features/messages/attachment-routes.ts'
import { messageRoutes } from '../features/messages/routes.ts'
import { avatarRoutes } from '../features/people/avatars.ts'
import { peopleRoutes } from '../features/people/routes.ts'
import { publicationRoutes } from '../features/publishing/routes.ts'
import { roundRoutes } from '../features/rounds/routes.ts'
import { stateRoutes } from '../features/state/routes.ts'
import { transferRoutes } from '../features/transfer/routes.ts'
import { waveRoutes } from '../features/waves/routes.ts'
import { openapiRoutes } from './openapi-routes.ts'
import { pageRoutes } from './page.ts'
import { answerWithProblem } from './problem.ts'
import type { Services } from './services.ts'

const API = [
  stateRoutes,
  peopleRoutes,
  waveRoutes,
  galleryRoutes,
  gadgetRoutes,
  roundRoutes,
  messageRoutes,
  postRoutes,
  attachmentRoutes,
  inboxRoutes,
  historyRoutes,
  transferRoutes,
  publicationRoutes,
  openapiRoutes,
]

export function createApp(services: Services, subsystems: Router[]): Express {
  const app = express()

  app.use(
    helmet({
      // Nothing runs unless its route says otherwise.
      contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ["'none'"], sandbox: [] } },
      xFrameOptions: { action: 'deny' },
      // Browsers withhold the Origin header on our own requests under helmet's "no-referrer".
      referrerPolicy: { policy: 'same-origin' },
      // These mean nothing over plain http, and TLS is for the proxy that ends it to insist on.
      strictTransportSecurity: false,
      crossOriginOpenerPolicy: false,
      originAgentCluster: false,
    }),
  )
  app.use(compression())
  app.use((request, _response, next) => {
    request.url = services.site.localUrl(request.url)
    // SQLite would read such an id only up to the NUL.
    next(request.path.includes('%00') ? new Refusal('malformed', 'The URL holds a NUL.') : undefined)
  })

  app.use('/api', (_request, response, next) => {
    response.set('Cache-Control', 'no-store')
    next()
  })
  app.use(subsystems)
  app.use(
    '/api',
    API.map((routes) => routes(services)),
  )
  app.use(avatarRoutes(services), frameRoutes(services), pageRoutes(services))

  app.use((request) => {
    throw new Refusal('missing', `Nothing answers ${request.method} at this address.`)
  })
  app.use(answerWithProblem(services.logger))
  return app
}
