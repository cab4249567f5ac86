import type { Attachment } from '../../../protocol/routes/messages.ts'
import { decodeUpdate } from '../../sync/document/codec.ts'

/** The ids of the known attachments that an update puts into a message. */
export function attachmentsNamedIn(update: Uint8Array, known: ReadonlyMap<string, Attachment>): string[] {
  if (known.size === 0) return []
  return decodeUpdate(update).writes.flatMap(({ content }) =>
    content.kind === 'value' && typeof content.value === 'string' && known.has(content.value)
      ? [content.value]
      : [],
  )
}
