import { Router } from 'express'
import { z } from 'zod'
import { overLimit } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { contentOf } from '../../base/files.ts'
import { newId } from '../../base/ids.ts'
import { readBytes } from '../../http/body.ts'
import { memberOf } from '../../http/caller.ts'
import { readQuery } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { stream } from '../../http/stream.ts'
import { pictureTypeOf } from '../people/avatars.ts'
import { fileNameOf } from './attachments.ts'

export const attachmentQuery = z.object({ name: z.string() })

/** The files in messages. Only a wave's members get them, and only a plain picture is ever shown and not saved. */
export function attachmentRoutes(services: Services): Router {
  const { store, rates, limits, policy } = services
  const router = Router()

  router.post('/waves/:wave/attachments', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'contributor')
    await rates.spend('uploads', id)
    const name = fileNameOf(readQuery(request, attachmentQuery).name)
    const bytes = await readBytes(request, limits.attachment, overLimit(limits, 'attachment'))
    const attachment = await policy.withinQuota(id, { storage: bytes.length }, () =>
      store.attachments.add(waveId, { id: newId(), name }, contentOf(bytes)(), id),
    )
    response.status(201).json(attachment)
  })

  router.get('/waves/:wave/attachments/:attachment', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const attachment = await store.attachments.find(waveId, request.params.attachment)
    if (!attachment) throw new Refusal('missing', 'This wave has no such attachment.')
    // The browser asks again each time, so that a removal or an erasure holds at once.
    response.set({ 'Cache-Control': 'private, no-cache', ETag: `"${attachment.id}"` })
    if (request.fresh) return void response.sendStatus(304)

    const chunks = store.attachments.read(waveId, attachment.id)
    const first = (await chunks.next()).value as Uint8Array
    // The type comes from the bytes and never from the name.
    const pictureType = pictureTypeOf(first)
    response.attachment(attachment.name).set('Content-Length', String(attachment.size))
    if (pictureType)
      response.set(
        'Content-Disposition',
        response.get('Content-Disposition')?.replace('attachment', 'inline'),
      )
    async function* content(): AsyncGenerator<Uint8Array> {
      yield first
      yield* chunks
    }
    await stream(response, pictureType ?? 'application/octet-stream', content())
  })

  return router
}
