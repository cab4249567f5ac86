// Detects the type of an uploaded file, and sanitises its name.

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

/**
 * Makes a name safe to save on any system: one line, with no path. A long name is shortened and keeps its extension.
 */
export function fileNameOf(given: string): string {
  const name = oneLine(given.replace(/^.*[\\/]/s, ''))
    .normalize('NFC')
    .replace(/[<>:"|?*]/g, '_')
    .replace(/(?<![. ])[. ]+$/, '')
  if (name.length <= MAX_FILE_NAME_LENGTH) return name || 'file'
  return `${name.slice(0, MAX_FILE_NAME_LENGTH - 21)}…${name.slice(-20)}`.toWellFormed()
}
