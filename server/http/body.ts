import express, { type Request, type RequestHandler, type Response } from 'express'
import type { z } from 'zod'
import { KiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { decodeText } from '../gadgets/text.ts'
import { parse } from '../input.ts'

const MAX_REQUEST_BYTES = 64 * KiB

/**
 * Reads a request's body. Routes that allow a large one first find out who is calling.
 * The content type is not looked at: cross-site requests are stopped by their origin.
 */
export async function readBytes(request: Request, most: number, tooLarge: Refusal): Promise<Buffer> {
  // Express would take in the whole of a body that is too long before it said so.
  if (Number(request.headers['content-length']) > most) throw tooLarge
  const read: RequestHandler = express.raw({ type: () => true, limit: most })
  const error = await new Promise((resolve) => read(request, request.res as Response, resolve))
  if (!error) return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0)
  if ((error as { status?: number }).status === 413) throw tooLarge
  throw new Refusal('malformed', `The request's body cannot be read: ${(error as Error).message}.`)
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
