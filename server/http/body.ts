import type { Request } from 'express'
import type { z } from 'zod'
import { KiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { parse } from '../base/input.ts'
import { readLimited } from '../base/read-limited.ts'
import { decodeText } from '../base/text-encoding.ts'

const MAX_REQUEST_BYTES = 64 * KiB

/**
 * Reads a request's body. Routes that allow a large one first find out who is calling.
 * The content type is not looked at: cross-site requests are stopped by their origin.
 */
export async function readBytes(request: Request, most: number, tooLarge: Refusal): Promise<Buffer> {
  const encoding = request.headers['content-encoding'] ?? 'identity'
  if (encoding !== 'identity')
    throw new Refusal('malformed', 'Send the body as it is, without a Content-Encoding.')
  return readLimited(
    request.iterator({ destroyOnReturn: false }),
    Number(request.headers['content-length']),
    most,
    tooLarge,
  ).catch((error: unknown) => {
    // What is still coming is read and dropped, so that the sender gets as far as our answer.
    request.resume()
    throw error instanceof Refusal ? error : new Refusal('malformed', "The request's body was cut short.")
  })
}

export function parseJson(bytes: Buffer): unknown {
  try {
    return bytes.length === 0 ? {} : JSON.parse(decodeText(bytes))
  } catch (error) {
    throw new Refusal('malformed', `The request's body is not valid JSON: ${(error as Error).message}.`)
  }
}

export function readSmallBody(request: Request): Promise<Buffer> {
  return readBytes(
    request,
    MAX_REQUEST_BYTES,
    new Refusal('tooLarge', 'That is over the request limit of 64 KiB.'),
  )
}

export async function readJson<T>(request: Request, schema: z.ZodType<T>): Promise<T> {
  return parse(schema, parseJson(await readSmallBody(request)))
}
