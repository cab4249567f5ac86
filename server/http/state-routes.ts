import { type Request, Router } from 'express'
import { z } from 'zod'
import { KiB, type Limit, type Limits, overLimit } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import {
  applyDelta,
  checkPrivateState,
  type Delta,
  rootOf,
  sizeOfEntry,
  wellFormed,
} from '../../protocol/state.ts'
import { parse } from '../input.ts'
import { Ledger } from '../sync/ledger.ts'
import { parseJson, readBytes } from './body.ts'
import { memberOf } from './caller.ts'
import type { Services } from './services.ts'

const HISTORY_PAGE = 1000

/** JSON may spell a byte with six characters. */
const JSON_EXPANSION = 6

const version = z
  .string()
  .regex(/^\d{1,15}$/, 'it must be a whole number')
  .transform(Number)

/** Checked by hand, because zod leaves out the key `__proto__`. */
async function readDelta(request: Request, limits: Limits, limit: Limit): Promise<Delta> {
  const body = parseJson(
    await readBytes(request, limits[limit] * JSON_EXPANSION + KiB, overLimit(limits, limit)),
  )
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new Refusal('malformed', 'A delta is a JSON object of keys and values.')
  }
  const delta = Object.entries(body)
  for (const [key, value] of delta) {
    if (value === null || typeof value === 'string') continue
    throw new Refusal('malformed', `The value of ${quote(key)} must be a string, or null to delete it.`)
  }
  return [...new Map(wellFormed(delta))]
}

/** What instances hold: their shared state with its history, and each person's private state. */
export function stateRoutes(services: Services): Router {
  const { store, rooms, rates, limits } = services
  const router = Router()

  router.get('/waves/:wave/gadgets/:instance/state', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { at } = parse(z.object({ at: version.optional() }), request.query, 'The query')
    const state = await rooms.use(waveId, async (room) => {
      const { id } = room.roster.instance(request.params.instance)
      const document =
        at === undefined ? room.ledger.document : await Ledger.documentAt(store.log, waveId, at)
      if (!document) throw new Refusal('missing', `The wave has not reached version ${at}.`)
      return document.state(rootOf(id))
    })
    response.json(Object.fromEntries(state))
  })

  router.patch('/waves/:wave/gadgets/:instance/state', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'contributor')
    const delta = await readDelta(request, limits, 'delta')
    const size = delta.reduce((sum, [key, value]) => sum + sizeOfEntry(key, value ?? ''), 0)
    await rooms.use(waveId, (room) =>
      room.commit(
        id,
        { type: 'delta', instanceId: room.roster.instance(request.params.instance).id, delta },
        size,
      ),
    )
    response.sendStatus(204)
  })

  router.get('/waves/:wave/gadgets/:instance/private-state', async (request, response) => {
    const { waveId, id: participantId } = await memberOf(services, request, 'viewer')
    const { id: instanceId } = await rooms.use(waveId, ({ roster }) =>
      roster.instance(request.params.instance),
    )
    response.json(Object.fromEntries(await store.privateStates.read({ waveId, instanceId, participantId })))
  })

  router.patch('/waves/:wave/gadgets/:instance/private-state', async (request, response) => {
    const { waveId, id: participantId } = await memberOf(services, request, 'viewer')
    await rates.spend('privateDeltas', participantId)
    const delta = await readDelta(request, limits, 'private')
    await rooms.use(waveId, async (room) => {
      const { id: instanceId } = room.roster.instance(request.params.instance)
      const state = await store.privateStates.change({ waveId, instanceId, participantId }, (state) => {
        applyDelta(state, delta)
        checkPrivateState(state, limits)
      })
      response.json(Object.fromEntries(state))
      room.whisper(participantId, { type: 'private', instanceId })
    })
  })

  router.get('/waves/:wave/history', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { after = 0 } = parse(z.object({ after: version.optional() }), request.query, 'The query')
    const entries = await store.log.history(waveId, after, HISTORY_PAGE + 1)
    const items = entries
      .slice(0, HISTORY_PAGE)
      .map((entry) => ({ ...entry, time: new Date(entry.time).toISOString() }))
    const next = `${services.site.basePath}api/waves/${waveId}/history?after=${items.at(-1)?.version}`
    response.json({ items, next: entries.length > HISTORY_PAGE ? next : undefined })
  })

  return router
}
