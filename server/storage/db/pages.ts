// Large things are read and written in parts, so that no one query holds up the waves for long.
import { KiB } from '../../../protocol/limits.ts'

export const ROWS_PER_STATEMENT = 200

export const CHUNK_BYTES = 512 * KiB

export function* pagesOf<Row>(rows: Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT)
    yield rows.slice(start, start + ROWS_PER_STATEMENT)
}

/** Yields chunks of `CHUNK_BYTES`, and always ends with a shorter one, which may be empty. */
export async function* inChunks(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let pieces: Uint8Array[] = []
  let size = 0
  for await (const piece of content) {
    pieces.push(piece)
    for (size += piece.length; size >= CHUNK_BYTES; size -= CHUNK_BYTES) {
      const joined = Buffer.concat(pieces)
      yield joined.subarray(0, CHUNK_BYTES)
      pieces = [joined.subarray(CHUNK_BYTES)]
    }
  }
  yield Buffer.concat(pieces)
}
