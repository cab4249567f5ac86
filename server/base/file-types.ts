// What an uploaded file is, and what it may be called.

import { oneLine } from '../../protocol/one-line.ts'
import { MAX_FILE_NAME_LENGTH } from '../../protocol/rich-text/vocabulary.ts'

/** Formats that cannot hold a script, by their first bytes. */
const PICTURE_TYPES = {
  'image/png': /^\x89PNG\r\n/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/webp': /^RIFF.{4}WEBP/s,
  'image/gif': /^GIF8[79]a/,
}

export function pictureTypeOf(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 12)).toString('latin1')
  return Object.entries(PICTURE_TYPES).find(([, pattern]) => pattern.test(start))?.[0]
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
