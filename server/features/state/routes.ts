import { type Request, Router } from 'express'
import { z } from 'zod'
import { KiB, type Limit, type Limits, overLimit } from '../../../protocol/limits.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import {
  applyDelta,
  checkPrivateState,
  type Delta,
  type Entry,
  sizeOfEntry,
  wellFormed,
} from '../../../protocol/state.ts'
import { parseJson, readBytes } from '../../http/body.ts'
import { memberOf } from '../../http/caller.ts'
import { readQuery, wholeNumber } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { saveAs } from '../../http/stream.ts'
import type { Seat } from '../rounds/rounds.ts'
import { toCsv } from './csv.ts'

/** JSON may spell a byte with six characters. */
const JSON_EXPANSION = 6

const deltaValue = z.string().nullable()
export const deltaBody = z.record(z.string(), deltaValue)

/** Each value is checked by itself, because zod leaves out the key `__proto__`. */
async function readDelta(request: Request, limits: Limits, limit: Limit): Promise<Delta> {
  const body = parseJson(
    await readBytes(request, limits[limit] * JSON_EXPANSION + KiB, overLimit(limits, limit)),
  )
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new Refusal('malformed', 'A delta is a JSON object of keys and values.')
  }
  const delta = Object.entries(body)
  for (const [key, value] of delta) {
    if (deltaValue.safeParse(value).success) continue
    throw new Refusal('malformed', `The value of ${quote(key)} must be a string, or null to delete it.`)
  }
  return [...new Map(wellFormed(delta))]
}

/** Returns the new state. A delta that holds an answer to a sealed round goes by that round's rules. */
export async function changePrivateState(
  { store, rounds, limits }: Services,
  seat: Seat,
  delta: Delta,
): Promise<Map<string, string>> {
  const { room, instanceId, participantId } = seat
  const save = (): Promise<Map<string, string>> =>
    store.privateStates.change({ waveId: room.waveId, instanceId, participantId }, (state) => {
      applyDelta(state, delta)
      checkPrivateState(state, limits)
    })
  const state = await (delta.some(([key]) => isRoundKey(key)) ? rounds.answer(seat, delta, save) : save())
  room.notify({ type: 'private', instanceId }, participantId)
  return state
}

export const stateQuery = z.object({ at: wholeNumber.optional() })
export const stateFileQuery = z.object({ download: z.enum(['json', 'csv']).optional() })

/** What instances hold: their shared state, now and earlier, and each person's private state. */
export function stateRoutes(services: Services): Router {
  const { store, rooms, history, rates, limits } = services
  const router = Router()

  /** The past of an instance that has been removed can still be read. */
  async function read(
    request: Request<{ wave: string; instance: string }>,
  ): Promise<{ title: string; entries: Entry[] }> {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { at } = readQuery(request, stateQuery)
    return rooms.use(waveId, async ({ roster, committed }) => {
      const id = request.params.instance
      const removed =
        at !== undefined && !roster.instances.has(id) ? await store.instances.of(waveId, 'ever') : []
      const { title } = removed.find((each) => each.id === id) ?? roster.instance(id)
      return {
        title,
        entries: at === undefined ? committed.entriesOf(id) : await history.entriesAt({ waveId, id }, at),
      }
    })
  }

  router.get('/waves/:wave/gadgets/:instance/state', async (request, response) => {
    const { title, entries } = await read(request)
    const { download } = readQuery(request, stateFileQuery)
    const state = entries
      .filter(([key]) => !isRoundKey(key))
      .map(([key, value]): [string, string] => [key, value])
    if (download) saveAs(response, title, download)
    if (download === 'csv') response.send(toCsv([['key', 'value'], ...state]))
    else response.json(Object.fromEntries(state))
  })

  router.get('/waves/:wave/gadgets/:instance/entries', async (request, response) => {
    response.json({ items: (await read(request)).entries })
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
      response.json(
        Object.fromEntries(await changePrivateState(services, { room, instanceId, participantId }, delta)),
      )
    })
  })

  return router
}
