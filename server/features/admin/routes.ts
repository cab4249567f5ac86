import type { Logger } from 'pino'
import type { Listing } from '../../../protocol/admin.ts'
import { ADMIN_ROUTES } from '../../../protocol/routes/admin.ts'
import type { Feature } from '../../http/feature.ts'
import type { BaseCall } from '../../http/route.ts'
import { implement } from '../../http/route.ts'
import type { Session } from '../../storage/tables/people/sessions.ts'
import { Administration } from './administration.ts'
import type { JobParts } from './delete-person.ts'
import { AdminJobRunner } from './job-runner.ts'

function toPage<Item>(
  { items, next }: Listing<Item>,
  call: BaseCall,
  q?: string,
): { items: Item[]; next?: string } {
  return { items, next: next === undefined ? undefined : call.nextPage({ q: q || undefined, after: next }) }
}

/** The admin page's API. A change is answered once it is in force for this node's sockets. */
export function adminFeature(parts: JobParts & { logger: Logger }): Feature {
  const { store, logger } = parts
  const runner = new AdminJobRunner(parts)
  const adminFor = ({ person }: Session): Administration => new Administration(store, person.id)

  const routes = implement(ADMIN_ROUTES, {
    'GET /admin/people': async (call) =>
      toPage(await store.adminStats.people(call.query), call, call.query.q),

    'GET /admin/waves': async (call) => toPage(await store.adminStats.waves(call.query), call, call.query.q),

    'GET /admin/packages': async (call) =>
      toPage(await store.adminStats.packages(call.query), call, call.query.q),

    'GET /admin/audit': async (call) => toPage(await store.audit.list(call.query.after), call),

    'GET /admin/storage': () => store.adminStats.storage(),

    'PATCH /admin/people/:person': async ({ session, params, body: { isAdmin, isBlocked, quota } }) => {
      if (isAdmin !== undefined) return adminFor(session).setAdmin(params.person, isAdmin)
      if (quota) return adminFor(session).setQuota(params.person, quota)
      const job = await adminFor(session).setBlocked(params.person, isBlocked === true)
      if (job) await runner.run(job)
    },

    'DELETE /admin/people/:person': async ({ session, params }) =>
      runner.run(await adminFor(session).deletePerson(params.person)),

    'DELETE /admin/waves/:wave': async ({ session, params }) =>
      runner.run(await adminFor(session).deleteWave(params.wave)),

    'PATCH /admin/packages/:package': async ({ session, params, body }) =>
      runner.run(await adminFor(session).setPackageBlocked(params.package, body.isBlocked)),
  })
  const job = {
    everyMs: 1000,
    run: () => runner.startLeftOver(logger),
    warning: 'Admin jobs are waiting for the database.',
  }
  return { routes, jobs: [job], stop: () => runner.stop() }
}
