// Large things are read and written in parts, so that no one query holds up the waves for long.
import { KiB } from '../../../protocol/limits.ts'
import { yieldToOtherWaves } from '../../base/slices.ts'

export const ROWS_PER_STATEMENT = 200

export const CHUNK_BYTES = 512 * KiB

export function* pagesOf<Row>(rows: Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT)
    yield rows.slice(start, start + ROWS_PER_STATEMENT)
}

/** Reading a row from SQLite takes some microseconds. */
const ROWS_PER_READ = 2000

/**
 * Reads all the rows of a query that may have very many, and lets other waves run between its pages. `read` gets the
 * last row of the page before, and must give the next rows in an order that has no ties.
 */
export async function readInPages<Row>(
  read: (last: Row | undefined, count: number) => Promise<Row[]>,
): Promise<Row[]> {
  const rows: Row[] = []
  for (;;) {
    const page = await read(rows.at(-1), ROWS_PER_READ)
    rows.push(...page)
    if (page.length < ROWS_PER_READ) return rows
    await yieldToOtherWaves()
  }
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
