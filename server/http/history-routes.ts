import { Router } from 'express'
import { showVersion } from '../history/history.ts'
import { memberOf } from './caller.ts'
import { readQuery, wholeNumber } from './query.ts'
import type { Services } from './services.ts'

const PAGE = 1000

/** A wave's versions, and its flow at each. The routes of messages and states say what each post held. */
export function historyRoutes(services: Services): Router {
  const { store, history, site } = services
  const router = Router()

  router.get('/waves/:wave/history', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { after = 0 } = readQuery(request, { after: wholeNumber.optional() })
    const entries = await store.log.history(waveId, after, PAGE + 1)
    const items = entries.slice(0, PAGE).map(showVersion)
    const next = `${site.basePath}api/waves/${waveId}/history?after=${items.at(-1)?.version}`
    response.json({ items, next: entries.length > PAGE ? next : undefined })
  })

  router.get('/waves/:wave/flow', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    response.json(await history.momentAt(waveId, readQuery(request, { at: wholeNumber.optional() }).at))
  })

  return router
}
