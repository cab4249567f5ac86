import type { Attachment } from '../../../protocol/api.ts'
import { MAX_FILE_NAME_LENGTH } from '../../../protocol/rich-text/vocabulary.ts'
import { oneLine } from '../../base/input.ts'
import { decodeUpdate } from '../../sync/document/codec.ts'

/** The attachments that an update puts into a message. */
export function namedIn(update: Uint8Array, known: ReadonlyMap<string, Attachment>): string[] {
  if (known.size === 0) return []
  return decodeUpdate(update).writes.flatMap(({ content }) =>
    content.kind === 'value' && typeof content.value === 'string' && known.has(content.value)
      ? [content.value]
      : [],
  )
}

/** A name that is one line, leads to no other folder, and can be saved on any system. A long one keeps its ending. */
export function fileNameOf(given: string): string {
  const name = oneLine(given.replace(/^.*[\\/]/s, ''))
    .normalize('NFC')
    .replace(/[<>:"|?*]/g, '_')
    .replace(/[. ]+$/, '')
  if (name.length <= MAX_FILE_NAME_LENGTH) return name || 'file'
  return `${name.slice(0, MAX_FILE_NAME_LENGTH - 21)}…${name.slice(-20)}`.toWellFormed()
}
