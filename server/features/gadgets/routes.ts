import { Router } from 'express'
import { z } from 'zod'
import { MiB, overLimit } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { OutsideAnswer } from '../../../protocol/xml-gadget.ts'
import { readStart } from '../../base/files.ts'
import { newId } from '../../base/ids.ts'
import { parse } from '../../base/input.ts'
import { decodeText } from '../../base/text-encoding.ts'
import { parseJson, readBytes } from '../../http/body.ts'
import { memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import { blockedPackage } from './library.ts'
import { repackage } from './repackage.ts'

const MAX_OUTSIDE_REQUEST_BYTES = MiB

export const placing = z.object({ gadget: z.string(), acceptNetwork: z.boolean().optional() })
export const moving = z.strictObject({ ...placing.shape, confirm: z.boolean() }).partial()

export const outsideRequest = z.object({
  url: z.string(),
  method: z.enum(['GET', 'HEAD', 'POST', 'PUT', 'DELETE']),
  headers: z.record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[\t -~]*$/)),
  body: z.string().optional(),
})

/** The instances of gadgets in waves. */
export function gadgetRoutes(services: Services): Router {
  const { store, rooms, library, xmlGadgets, outside, rates, limits } = services
  const router = Router()

  router.post('/waves/:wave/gadgets', async (request, response) => {
    const member = await memberWithBody(services, request, 'editor', placing)
    const { id: gadget, title } = await library.find(member.body.gadget)
    const id = newId()
    // A post without its instance is never shown, so a failure between the two steps does no harm.
    await rooms.use(member.waveId, (room) => room.commit(member.id, { type: 'add', id, parent: null }))
    await store.instances.add(
      member.waveId,
      { id, gadget, title, addedBy: member.id },
      member.body.acceptNetwork,
    )
    await rooms.refresh(member.waveId)
    response.status(201).json({ id })
  })

  router.patch('/waves/:wave/gadgets/:instance', async (request, response) => {
    const { waveId, id: participantId, body } = await memberWithBody(services, request, 'editor', moving)
    await rooms.use(waveId, async (room) => {
      const instance = room.roster.instance(request.params.instance)
      const next = await library.find(body.gadget ?? instance.gadget)
      const seat = { room, instanceId: instance.id, participantId }
      if (next.id !== instance.gadget) return repackage(services, seat, next, body)
      if (body.acceptNetwork === undefined) return
      await store.instances.setNetwork(waveId, instance, body.acceptNetwork)
      await rooms.refresh(waveId)
    })
    response.sendStatus(204)
  })

  router.delete('/waves/:wave/gadgets/:instance', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'editor')
    await rooms.use(waveId, async (room) => {
      const { id: instanceId } = room.roster.instance(request.params.instance)
      await store.instances.remove(waveId, instanceId)
      await rooms.refresh(waveId)
      await room.commit(id, { type: 'remove', id: instanceId })
    })
    response.sendStatus(204)
  })

  // The server's half of gadgets.io.makeRequest. As for any URL, a file in the package comes first.
  router.post('/waves/:wave/gadgets/:instance/requests', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'viewer')
    await rates.spend('fetches', id)
    const tooLarge = new Refusal('tooLarge', 'That is over the outside request limit of 1 MiB.')
    const asked = parse(
      outsideRequest,
      parseJson(await readBytes(request, MAX_OUTSIDE_REQUEST_BYTES, tooLarge)),
    )
    const instance = await rooms.use(waveId, ({ roster }) => roster.instance(request.params.instance))
    if (await store.packages.isBlocked(instance.gadget)) throw blockedPackage()
    const gadget = await xmlGadgets.open(instance.gadget)
    if (!gadget) throw new Refusal('forbidden', 'Only gadgets in XML can make requests.')

    const cap = { most: limits.fetched, tooLarge: overLimit(limits, 'fetched') }
    const found = asked.method === 'GET' && gadget.find(gadget.finder.pathFor(asked.url))
    if (found) {
      const { text, isWhole } = await readStart(found.content, cap.most)
      if (!isWhole) throw cap.tooLarge
      return void response.json({ status: 200, headers: {}, text } satisfies OutsideAnswer)
    }
    const { status, headers, bytes } = await outside.fetch(asked, cap)
    const charset = /charset="?([\w:.-]+)/i.exec(headers['content-type'] ?? '')?.[1]
    response.json({ status, headers, text: decodeText(bytes, charset) } satisfies OutsideAnswer)
  })

  return router
}
