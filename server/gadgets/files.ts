import { setImmediate } from 'node:timers/promises'
import { KiB } from '../../protocol/limits.ts'
import { decodeText } from './text.ts'

const PIECE_BYTES = 256 * KiB

/** A file's bytes in small pieces, with room for other work between them, however large the file is. */
export type Content = () => AsyncIterable<Uint8Array>

/** Files by path, each read only when it is asked for. */
export type Files = Map<string, Content>

export function contentOf(bytes: Uint8Array): Content {
  return async function* () {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      yield bytes.subarray(start, start + PIECE_BYTES)
      await setImmediate()
    }
  }
}

/** A file's text, or if it is longer than `most` bytes, the start of it. */
export async function readStart(content: Content, most: number): Promise<{ text: string; isWhole: boolean }> {
  const pieces: Uint8Array[] = []
  let size = 0
  for await (const piece of content()) {
    pieces.push(piece)
    size += piece.length
    if (size > most) break
  }
  return { text: decodeText(Buffer.concat(pieces, Math.min(size, most))), isWhole: size <= most }
}
