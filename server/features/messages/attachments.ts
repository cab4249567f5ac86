// The files in messages. Only a wave's members get them.

import { Refusal } from '../../../protocol/refusal.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'
import type { Policy } from '../../auth/policy.ts'
import { fileNameOf, pictureTypeOf } from '../../base/file-types.ts'
import { contentOf } from '../../base/files.ts'
import { newId } from '../../base/ids.ts'
import type { Responder, WaveMember } from '../../http/route.ts'
import { stream } from '../../http/stream.ts'
import type { Store } from '../../storage/store.ts'

export function uploadAttachment(
  { store, policy }: { store: Store; policy: Policy },
  { waveId, id }: WaveMember,
  name: string,
  bytes: Buffer,
): Promise<Attachment> {
  return policy.withinQuota(id, { storage: bytes.length }, () =>
    store.attachments.add(waveId, { id: newId(), name: fileNameOf(name) }, contentOf(bytes)(), id),
  )
}

/** Only a plain picture is shown in the browser. Anything else is a download. */
export async function downloadAttachment(store: Store, waveId: string, id: string): Promise<Responder> {
  const attachment = await store.attachments.find(waveId, id)
  if (!attachment) throw new Refusal('missing', 'This wave has no such attachment.')
  return async (response) => {
    // The browser asks again each time, so that removing a person or erasing a message holds at once.
    response.set({ 'Cache-Control': 'private, no-cache', ETag: `"${id}"` })
    if (response.req.fresh) return void response.sendStatus(304)

    const chunks = store.attachments.read(waveId, id)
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
  }
}
