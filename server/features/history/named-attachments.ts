import type { Attachment } from '../../../protocol/routes/messages.ts'
import type { Work } from '../../base/slices.ts'
import { readUpdate } from '../../sync/document/codec.ts'

/** The known attachments that an update puts into a message. */
export function* attachmentsNamedIn(
  update: Uint8Array,
  known: ReadonlyMap<string, Attachment>,
): Work<Attachment[]> {
  const named: Attachment[] = []
  for (const { content } of (yield* readUpdate(update)).writes) {
    const attachment =
      content.kind === 'value' && typeof content.value === 'string' && known.get(content.value)
    if (attachment) named.push(attachment)
    yield
  }
  return named
}
