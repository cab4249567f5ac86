import { Router } from 'express'
import { z } from 'zod'
import { KiB, overLimit } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { type Delta, rootOf, wellFormed } from '../../protocol/state.ts'
import { parse } from '../input.ts'
import { Ledger } from '../sync/ledger.ts'
import type { Room } from '../sync/room.ts'
import { parseJson, readBytes } from './body.ts'
import { callerOf, memberOf, memberWithBody } from './caller.ts'
import type { Services } from './services.ts'

const HISTORY_PAGE = 1000

/** JSON may spell a byte with six characters. */
const JSON_EXPANSION = 6

const version = z
  .string()
  .regex(/^\d{1,15}$/, 'it must be a whole number')
  .transform(Number)
const uploadQuery = z.object({ name: z.string().min(1).max(500), entry: z.string().min(1).optional() })

/** By hand, because zod leaves out the key `__proto__`. */
function parseDelta(body: unknown): Delta {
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

function checkInstance(room: Room, id: string): void {
  if (!room.roster.instances.has(id)) throw new Refusal('missing', 'That gadget is not in this wave.')
}

/** Packages, their instances in waves, and those instances' state. */
export function gadgetRoutes(services: Services): Router {
  const { store, rooms, library, rates, limits } = services
  const router = Router()

  router.post('/gadgets', async (request, response) => {
    const { person } = await callerOf(services, request)
    await rates.spend('uploads', person.id)
    const query = parse(uploadQuery, request.query, 'The query')
    const bytes = await readBytes(request, limits.package, overLimit(limits, 'package'))
    response.status(201).json(await library.upload({ ...query, bytes }, person.id))
  })

  router.post('/waves/:wave/gadgets', async (request, response) => {
    const member = await memberWithBody(services, request, 'editor', z.object({ gadget: z.string() }))
    const id = await store.instances.add(
      member.waveId,
      await library.packageIdOf(member.body.gadget),
      member.id,
    )
    await rooms.refresh(member.waveId)
    response.status(201).json({ id })
  })

  router.delete('/waves/:wave/gadgets/:instance', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'editor')
    const instanceId = request.params.instance
    await rooms.use(waveId, async (room) => {
      checkInstance(room, instanceId)
      await store.instances.remove(waveId, instanceId)
      await room.refresh()
      await room.commit(id, { type: 'clear', instanceId })
    })
    response.sendStatus(204)
  })

  router.get('/waves/:wave/gadgets/:instance/state', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { at } = parse(z.object({ at: version.optional() }), request.query, 'The query')
    const state = await rooms.use(waveId, async (room) => {
      checkInstance(room, request.params.instance)
      const document =
        at === undefined ? room.ledger.document : await Ledger.documentAt(store.log, waveId, at)
      if (!document) throw new Refusal('missing', `The wave has not reached version ${at}.`)
      return document.state(rootOf(request.params.instance))
    })
    response.json(Object.fromEntries(state))
  })

  router.patch('/waves/:wave/gadgets/:instance/state', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'contributor')
    const instanceId = request.params.instance
    const body = await readBytes(request, limits.delta * JSON_EXPANSION + KiB, overLimit(limits, 'delta'))
    const delta = parseDelta(parseJson(body))
    await rooms.use(waveId, (room) => {
      checkInstance(room, instanceId)
      return room.commit(id, { type: 'delta', instanceId, delta }, body.length)
    })
    response.sendStatus(204)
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
