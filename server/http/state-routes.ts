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
import { toCsv } from '../transfer/csv.ts'
import { parseJson, readBytes } from './body.ts'
import { memberOf } from './caller.ts'
import { readQuery, wholeNumber } from './query.ts'
import type { Services } from './services.ts'
import { saveAs } from './transfer-routes.ts'

/** JSON may spell a byte with six characters. */
const JSON_EXPANSION = 6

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

/** What instances hold: their shared state, now and earlier, and each person's private state. */
export function stateRoutes(services: Services): Router {
  const { store, rooms, history, rates, limits } = services
  const router = Router()

  router.get('/waves/:wave/gadgets/:instance/state', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { at, download } = readQuery(request, {
      at: wholeNumber.optional(),
      download: z.enum(['json', 'csv']).optional(),
    })
    const { title, state } = await rooms.use(waveId, async ({ roster, ledger }) => {
      const id = request.params.instance
      const removed =
        at !== undefined && !roster.instances.has(id) ? await store.instances.of(waveId, 'ever') : []
      const { title } = removed.find((each) => each.id === id) ?? roster.instance(id)
      return {
        title,
        state:
          at === undefined ? ledger.document.state(rootOf(id)) : await history.stateAt({ waveId, id }, at),
      }
    })
    if (download) saveAs(response, title, download)
    if (download === 'csv') response.send(toCsv([['key', 'value'], ...state]))
    else response.json(Object.fromEntries(state))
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

  return router
}
