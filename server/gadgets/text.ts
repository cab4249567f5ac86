import { isUtf8 } from 'node:buffer'
import { getBOMEncoding, legacyHookDecode, normalizeEncoding } from '@exodus/bytes/encoding.js'

const SAMPLE_BYTES = 1_000_000
const TEXT_FILE = /\.(html?|m?js|css|json)$/i
const DECLARED_ENCODING = /(?:<meta[^>]+charset\s*=|^@charset)\s*["']?\s*([\w:.-]+)/i

/** Whether a package's file is stored as UTF-8, whatever it was saved in. */
export function isText(path: string): boolean {
  return TEXT_FILE.test(path)
}

/**
 * Reads a file as its author's editor wrote it. The bytes count for more than a declaration, which
 * editors leave alone when they save in another encoding. The last resort is that of browsers.
 */
export function decodeText(bytes: Uint8Array): string {
  return legacyHookDecode(bytes, encodingOf(bytes))
}

function encodingOf(bytes: Uint8Array): string {
  const marked = getBOMEncoding(bytes)
  if (marked) return marked
  // Source code starts with ASCII, which in UTF-16 has a zero for every other byte.
  if (bytes[0] && bytes[1] === 0 && bytes[3] === 0) return 'utf-16le'
  if (bytes[0] === 0 && bytes[1] && bytes[2] === 0) return 'utf-16be'
  if (isUtf8(bytes) || isMostlyUtf8(bytes)) return 'utf-8'
  const head = Buffer.from(bytes.subarray(0, 1024)).toString('latin1')
  const declared = normalizeEncoding(DECLARED_ENCODING.exec(head)?.[1] ?? '')
  return declared && !/^(utf-|replacement)/.test(declared) ? declared : 'windows-1252'
}

/** A stray byte pasted into a UTF-8 file must not garble the rest. Legacy text is seldom valid by chance. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  let balance = 0
  for (const character of legacyHookDecode(bytes.subarray(0, SAMPLE_BYTES), 'utf-8')) {
    if (character === '\ufffd') balance -= 2
    else if (character > '\x7f') balance++
  }
  return balance > 0
}
