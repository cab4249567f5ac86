import { Router } from 'express'
import { z } from 'zod'
import { MAX_BODIES_AT_ONCE } from '../../../protocol/posts.ts'
import { memberOf } from '../../http/caller.ts'
import { readQuery, wholeNumber } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { showVersion } from './post-history.ts'

const PAGE = 1000

const listOfIds = z
  .string()
  .transform((ids) => ids.split(','))
  .pipe(z.array(z.string()).max(MAX_BODIES_AT_ONCE))

export const historyQuery = z.object({ after: wholeNumber.optional() })
export const flowQuery = z.object({ at: wholeNumber.optional() })
export const bodiesQuery = z.object({ at: wholeNumber, ids: listOfIds })

/** A wave's versions, and its flow at each. The routes of messages and states say what each post held. */
export function historyRoutes(services: Services): Router {
  const { store, rooms, history, site } = services
  const router = Router()

  router.get('/waves/:wave/history', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { after = 0 } = readQuery(request, historyQuery)
    const entries = await store.log.history(waveId, after, PAGE + 1)
    const items = entries.slice(0, PAGE).map(showVersion)
    const next = `${site.basePath}api/waves/${waveId}/history?after=${items.at(-1)?.version}`
    response.json({ items, next: entries.length > PAGE ? next : undefined })
  })

  router.get('/waves/:wave/flow', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    response.json(await history.momentAt(waveId, readQuery(request, flowQuery).at))
  })

  router.get('/waves/:wave/bodies', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { at, ids } = readQuery(request, bodiesQuery)
    const items = []
    for (const id of ids) {
      const post = await rooms.use(waveId, ({ committed }) => committed.document.posts.get(id))
      if (post?.kind === 'message' && post.gone !== 'erased')
        items.push([id, await history.bodyAt({ waveId, id }, at)])
    }
    response.json({ items })
  })

  return router
}
