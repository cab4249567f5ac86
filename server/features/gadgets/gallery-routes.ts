import { Router } from 'express'
import { z } from 'zod'
import type { GadgetInfo } from '../../../protocol/api.ts'
import { overLimit } from '../../../protocol/limits.ts'
import { readBytes } from '../../http/body.ts'
import { callerOf } from '../../http/caller.ts'
import { readQuery } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { infoOf, type Package } from './library.ts'

const entry = z.string().min(1).optional()
export const uploadQuery = z.object({ name: z.string().min(1).max(500), entry })
export const downloadQuery = z.object({ url: z.string().trim(), entry })

/** Packages: the built-in ones, and each person's uploads. Whoever knows a package's id can use it. */
export function galleryRoutes(services: Services): Router {
  const { store, library, rates, limits, policy } = services
  const router = Router()

  router.post('/gadgets', async (request, response) => {
    const { person } = await callerOf(services, request)
    await rates.spend('uploads', person.id)
    await policy.check(person.id, 'upload')
    let found: Package
    if ('url' in request.query) {
      const { url, entry } = readQuery(request, downloadQuery)
      found = await library.download(url, entry)
    } else {
      const query = readQuery(request, uploadQuery)
      const bytes = await readBytes(request, limits.package, overLimit(limits, 'package'))
      found = await library.unpack({ ...query, bytes })
    }
    const [unknown] = await library.newAmong([found])
    const gadget = await policy.withinQuota(person.id, { storage: unknown?.size }, () =>
      library.store(found, person.id),
    )
    await store.galleries.keep(person.id, gadget.id)
    response.status(201).json(gadget)
  })

  router.get('/gadgets', async (request, response) => {
    const { person } = await callerOf(services, request)
    const kept = (await store.galleries.of(person.id)).map(
      ({ id, manifest, time }): GadgetInfo => ({
        ...infoOf(id, manifest),
        keptAt: new Date(time).toISOString(),
      }),
    )
    const items = [...library.builtIn.values(), ...kept]
    const blocked = await store.packages.blockedAmong(items.map(({ id }) => id))
    response.json({ items: items.filter(({ id }) => !blocked.has(id)) })
  })

  router.get('/gadgets/:gadget', async (request, response) => {
    await callerOf(services, request)
    response.json(await library.find(request.params.gadget))
  })

  router.put('/me/gadgets/:gadget', async (request, response) => {
    const { person } = await callerOf(services, request)
    await store.galleries.keep(person.id, (await library.find(request.params.gadget)).id)
    response.sendStatus(204)
  })

  router.delete('/me/gadgets/:gadget', async (request, response) => {
    const { person } = await callerOf(services, request)
    await store.galleries.drop(person.id, request.params.gadget)
    response.sendStatus(204)
  })

  return router
}
