import { createHash } from 'node:crypto'
import { type Request, Router } from 'express'
import { z } from 'zod'
import type { Publication } from '../../../protocol/api.ts'
import { memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import type { StoredPublication } from '../../storage/tables/waves/publications.ts'
import type { Roster } from '../../sync/gate/roster.ts'
import type { Room } from '../../sync/room/room.ts'
import { viewOfWave } from './wave-view.ts'

/** Strict, so that a misspelt field does not publish the whole wave. */
export const terms = z.strictObject({ instance: z.string().nullable().default(null) })

interface Edition {
  version: number
  json: string
  tag: string
}

/** Public links. They give a picture of the present, and never the document, which holds traces of the past. */
export function publicationRoutes(services: Services): Router {
  const { store, rooms, rates, site } = services
  const router = Router()

  const show = (request: Request, { code, instance }: StoredPublication): Publication => ({
    code,
    url: site.link(request, `p/${code}`),
    instance,
  })

  /** However many pages ask, a view is made once for each change. A new roster drops them all. */
  const editions = new WeakMap<Roster, Map<string | null, Edition>>()
  function editionOf(room: Room, instance: string | null): Edition {
    const kept = editions.get(room.roster) ?? new Map<string | null, Edition>()
    const { version } = room.committed
    const known = kept.get(instance)
    if (known?.version === version) return known
    const json = JSON.stringify(viewOfWave(room, instance))
    const edition = { version, json, tag: `"${createHash('sha256').update(json).digest('base64url')}"` }
    editions.set(room.roster, kept.set(instance, edition))
    return edition
  }

  router.post('/waves/:wave/publications', async (request, response) => {
    const { waveId, body } = await memberWithBody(services, request, 'owner', terms)
    const instance = await rooms.use(waveId, ({ roster }) =>
      body.instance === null ? null : roster.instance(body.instance).id,
    )
    response.status(201).json(show(request, await store.publications.create(waveId, instance)))
  })

  router.get('/waves/:wave/publications', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'owner')
    response.json({ items: (await store.publications.of(waveId)).map((each) => show(request, each)) })
  })

  router.delete('/waves/:wave/publications/:code', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'owner')
    await store.publications.revoke(waveId, request.params.code)
    response.sendStatus(204)
  })

  router.get('/published/:code', async (request, response) => {
    await rates.spend('publicReads', site.addressOf(request))
    const { waveId, instance } = await store.publications.follow(request.params.code)
    const { json, tag } = await rooms.use(waveId, (room) => editionOf(room, instance))
    response.set({ 'Cache-Control': 'private, no-cache', ETag: tag })
    if (request.fresh) response.sendStatus(304)
    else response.type('json').send(json)
  })

  return router
}
