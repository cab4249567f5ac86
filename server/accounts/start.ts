import { Router } from 'express'
import { servePage } from '../http/page.ts'
import type { Services } from '../http/services.ts'
import type { Subsystem } from '../subsystem.ts'
import { adminRoutes } from './admin-routes.ts'
import { Runner } from './runner.ts'
import type { AccountSettings } from './settings.ts'
import { signInRoutes } from './sign-in-routes.ts'

/** Nothing here waits for the identity provider, which is first asked when someone signs in. */
export async function startAccounts(services: Services, { provider }: AccountSettings): Promise<Subsystem> {
  const runner = new Runner(services)
  runner.watch(services.logger)
  const page = servePage(services, 'index.html', 'never')
  const routes = Router()
    .get('/admin', page)
    .get('/auth/callback', page)
    .use('/api', signInRoutes(services, provider), adminRoutes(services, runner))
  return { routes, stop: () => runner.stop() }
}
