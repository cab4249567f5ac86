import { type Request, Router } from 'express'
import { z } from 'zod'
import type { Listing } from '../../../protocol/admin.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { oneLine, parse } from '../../base/input.ts'
import { parseJson, readSmallBody } from '../../http/body.ts'
import { callerOf } from '../../http/caller.ts'
import { readQuery, wholeNumber } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { Administration } from './administration.ts'
import type { JobRunner } from './job-runner.ts'

const amount = z.int().min(0).nullable().optional()

export const listingQuery = z.object({
  q: z.string().max(200).transform(oneLine).optional(),
  after: wholeNumber.optional(),
})
export const personChange = z
  .strictObject({
    isAdmin: z.boolean(),
    isBlocked: z.boolean(),
    quota: z.strictObject({ waves: amount, storage: amount }),
  })
  .partial()
  .refine((change) => Object.keys(change).length === 1, 'it must hold one of isAdmin, isBlocked and quota')
export const packageChange = z.strictObject({ isBlocked: z.boolean() })

/** What the admin page calls. A change is answered once it holds on this node's sockets. */
export function adminRoutes(services: Services, runner: JobRunner): Router {
  const { store, site } = services
  const { adminStats, audit, accountStatuses } = store
  const router = Router()

  async function adminOf(request: Request): Promise<Administration> {
    const { person } = await callerOf(services, request)
    if (!(await accountStatuses.of(person.id))?.isAdmin) {
      throw new Refusal(
        'forbidden',
        `That is for admins. The server’s operator can make you one with: wavehost admin grant ${person.id}`,
      )
    }
    return new Administration(store, person.id)
  }

  function page(name: string, { items, next }: Listing<unknown>, q = ''): Listing<unknown, string> {
    const query = new URLSearchParams({ ...(q && { q }), after: String(next) })
    return { items, next: next === undefined ? next : `${site.basePath}api/admin/${name}?${query}` }
  }

  /** The caller is looked up once the body is in, or a request sent slowly would outlast their role. */
  async function adminWithBody<T>(request: Request, schema: z.ZodType<T>): Promise<[Administration, T]> {
    const bytes = await readSmallBody(request)
    return [await adminOf(request), parse(schema, parseJson(bytes))]
  }

  for (const list of ['people', 'waves', 'packages'] as const) {
    router.get(`/admin/${list}`, async (request, response) => {
      await adminOf(request)
      const wanted = readQuery(request, listingQuery)
      response.json(page(list, await adminStats[list](wanted), wanted.q))
    })
  }

  router.get('/admin/audit', async (request, response) => {
    await adminOf(request)
    response.json(page('audit', await audit.list(readQuery(request, listingQuery).after)))
  })

  router.get('/admin/storage', async (request, response) => {
    await adminOf(request)
    response.json(await adminStats.storage())
  })

  router.patch('/admin/people/:person', async (request, response) => {
    const [admin, { isAdmin, isBlocked, quota }] = await adminWithBody(request, personChange)
    const { person } = request.params
    if (isAdmin !== undefined) await admin.setAdmin(person, isAdmin)
    if (quota) await admin.setQuota(person, quota)
    const job = isBlocked !== undefined && (await admin.setBlocked(person, isBlocked))
    if (job) await runner.run(job)
    response.sendStatus(204)
  })

  router.delete('/admin/people/:person', async (request, response) => {
    await runner.run(await (await adminOf(request)).deletePerson(request.params.person))
    response.sendStatus(204)
  })

  router.delete('/admin/waves/:wave', async (request, response) => {
    await runner.run(await (await adminOf(request)).deleteWave(request.params.wave))
    response.sendStatus(204)
  })

  router.patch('/admin/packages/:package', async (request, response) => {
    const [admin, { isBlocked }] = await adminWithBody(request, packageChange)
    await runner.run(await admin.setPackageBlocked(request.params.package, isBlocked))
    response.sendStatus(204)
  })

  return router
}
