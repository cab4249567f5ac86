import { Router } from 'express'
import { z } from 'zod'
import type { GadgetInfo } from '../../protocol/api.ts'
import { overLimit } from '../../protocol/limits.ts'
import { infoOf } from '../gadgets/library.ts'
import { parse } from '../input.ts'
import { readBytes } from './body.ts'
import { callerOf } from './caller.ts'
import type { Services } from './services.ts'

const entry = z.string().min(1).optional()
const uploadQuery = z.object({ name: z.string().min(1).max(500), entry })
const downloadQuery = z.object({ url: z.string().trim(), entry })

/** Packages: the built-in ones, and each person's uploads. Whoever knows a package's id can use it. */
export function galleryRoutes(services: Services): Router {
  const { store, library, rates, limits } = services
  const router = Router()

  router.post('/gadgets', async (request, response) => {
    const { person } = await callerOf(services, request)
    await rates.spend('uploads', person.id)
    let gadget: GadgetInfo
    if ('url' in request.query) {
      const { url, entry } = parse(downloadQuery, request.query, 'The query')
      gadget = await library.download(url, entry, person.id)
    } else {
      const query = parse(uploadQuery, request.query, 'The query')
      const bytes = await readBytes(request, limits.package, overLimit(limits, 'package'))
      gadget = await library.upload({ ...query, bytes }, person.id)
    }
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
    response.json({ items: [...library.builtIn.values(), ...kept] })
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
