import { pipeline } from 'node:stream/promises'
import { setImmediate } from 'node:timers/promises'
import type { Response } from 'express'
import { KiB } from '../../protocol/limits.ts'
import { fileNameOf } from '../base/file-types.ts'
import { codeOf } from '../base/startup-error.ts'

const PIECE_LENGTH = 64 * KiB

/** Makes an answer a download, named after a title. */
export function saveAs(response: Response, title: string, ending: string): Response {
  return response.attachment(fileNameOf(`${title.replace(/[\\/]/g, '_')}.${ending}`))
}

/** Streams a response body. A client that disconnects early is not an error. */
export async function stream(
  response: Response,
  type: string,
  content: AsyncIterable<Uint8Array>,
): Promise<void> {
  response.setHeader('Content-Type', type)
  await pipeline(content, response).catch((error: unknown) => {
    if (codeOf(error) !== 'ERR_STREAM_PREMATURE_CLOSE') throw error
  })
}

/** Joins many short texts into pieces that are worth sending, and lets other waves run between the pieces. */
export async function* inPieces(texts: Iterable<string>): AsyncGenerator<Uint8Array> {
  let piece = ''
  for (const text of texts) {
    piece += text
    if (piece.length < PIECE_LENGTH) continue
    yield Buffer.from(piece)
    piece = ''
    await setImmediate()
  }
  yield Buffer.from(piece)
}
