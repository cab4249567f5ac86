import { Router } from 'express'
import type { AccountSettings } from '../../auth/settings.ts'
import type { Feature } from '../../http/feature.ts'
import { servePage } from '../../http/page.ts'
import type { Services } from '../../http/services.ts'
import { signInRoutes } from '../people/sign-in-routes.ts'
import { JobRunner } from './job-runner.ts'
import { adminRoutes } from './routes.ts'

/** Nothing here waits for the identity provider, which is first asked when someone signs in. */
export async function startAccounts(services: Services, { provider }: AccountSettings): Promise<Feature> {
  const runner = new JobRunner(services)
  runner.watch(services.logger)
  const page = servePage(services, 'index.html', 'never')
  const routes = Router()
    .get('/admin', page)
    .get('/auth/callback', page)
    .use('/api', signInRoutes(services, provider), adminRoutes(services, runner))
  return { routes, stop: () => runner.stop() }
}
