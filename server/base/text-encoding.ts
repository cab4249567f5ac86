import { isUtf8 } from 'node:buffer'
import { getBOMEncoding, legacyHookDecode, normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js'
import { MiB } from '../../protocol/limits.ts'

/** A file's encoding is detected from this much of it. */
const SAMPLE_BYTES = MiB
const TEXT_FILE = /\.(html?|m?js|css|json)$/i
const DECLARED_ENCODING = /(?:<meta[^>]+charset\s*=|^@charset|<\?xml[^>]+encoding\s*=)\s*["']?\s*([\w:.-]+)/i

/** Whether a package's file is stored as UTF-8, whatever it was saved in. */
export function isText(path: string): boolean {
  return TEXT_FILE.test(path)
}

/**
 * Decodes a file, detecting its encoding. The bytes take priority over a declared charset, which editors leave
 * unchanged when they save in another encoding. The fallback is windows-1252, as in browsers.
 */
export function decodeText(bytes: Uint8Array, declared?: string): string {
  return legacyHookDecode(bytes, encodingOf(bytes, declared))
}

/** Like `decodeText`, but converts a stream to UTF-8. */
export async function* toUtf8(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let decoder: InstanceType<typeof TextDecoder> | undefined
  const held: Uint8Array[] = []
  let size = 0
  const decode = (stream: boolean): Uint8Array => {
    const bytes = Buffer.concat(held.splice(0))
    decoder ??= new TextDecoder(encodingOf(bytes))
    return Buffer.from(decoder.decode(bytes, { stream }))
  }
  for await (const piece of content) {
    held.push(piece)
    size += piece.length
    if (size >= SAMPLE_BYTES) yield decode(true)
  }
  yield decode(false)
}

function encodingOf(bytes: Uint8Array, declared?: string): string {
  const marked = getBOMEncoding(bytes)
  if (marked) return marked
  // Source code starts with ASCII, which in UTF-16 has a zero for every other byte.
  if (bytes[0] && bytes[1] === 0 && bytes[3] === 0) return 'utf-16le'
  if (bytes[0] === 0 && bytes[1] && bytes[2] === 0) return 'utf-16be'
  if (isUtf8(bytes) || isMostlyUtf8(bytes)) return 'utf-8'
  const head = Buffer.from(bytes.subarray(0, 1024)).toString('latin1')
  const legacy = normalizeEncoding(declared ?? DECLARED_ENCODING.exec(head)?.[1] ?? '')
  return legacy && !/^(utf-|replacement)/.test(legacy) ? legacy : 'windows-1252'
}

/** A stray byte pasted into a UTF-8 file must not garble the rest. Legacy text is seldom valid by chance. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  // As a stream, so that a character which the sample's end cuts in two is not counted as broken.
  const text = new TextDecoder().decode(bytes.subarray(0, SAMPLE_BYTES), {
    stream: bytes.length >= SAMPLE_BYTES,
  })
  let balance = 0
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i)
    if (unit > 0x7f) balance += unit === 0xfffd ? -2 : 1
  }
  return balance > 0 || !text.includes('\ufffd')
}
