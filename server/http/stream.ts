import { pipeline } from 'node:stream/promises'
import type { Response } from 'express'
import { fileNameOf } from '../base/file-types.ts'
import { codeOf } from '../base/startup-error.ts'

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
