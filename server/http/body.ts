import type { Request } from 'express'
import type { z } from 'zod'
import type { Limits } from '../../protocol/limits.ts'
import { formatAmount, KiB, overLimit } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import type { RouteDeclaration } from '../../protocol/routes/declaration.ts'
import { readLimited } from '../base/read-limited.ts'
import { workerFor } from '../base/workers.ts'
import { parseJsonBody } from './json-body.ts'
import { countAsInMemory } from './slow-uploads.ts'
import type { HTTP_JOBS } from './worker-jobs.ts'

const SMALL_BODY_BYTES = 64 * KiB

const inWorker = workerFor<typeof HTTP_JOBS>()

/** The largest body that a route reads, and the refusal for a larger one. */
export interface BodyCap {
  bytes: number
  tooLarge: Refusal
}

export function bodyCapOf({ bodyLimit }: RouteDeclaration, limits: Limits): BodyCap {
  if (bodyLimit && 'limit' in bodyLimit) {
    const { limit, jsonExpansion } = bodyLimit
    const bytes = jsonExpansion ? limits[limit] * jsonExpansion + KiB : limits[limit]
    return { bytes, tooLarge: overLimit(limits, limit) }
  }
  const { name, bytes } = bodyLimit ?? { name: 'request', bytes: SMALL_BODY_BYTES }
  return {
    bytes,
    tooLarge: new Refusal('tooLarge', `That is over the ${name} limit of ${formatAmount(bytes)}.`),
  }
}

/** Whether the body is cheap enough to read from a caller who is not known yet. */
export function isSmallBody(request: Request, cap: BodyCap): boolean {
  return announcedLength(request) <= Math.min(SMALL_BODY_BYTES, cap.bytes)
}

/** `NaN` for a body that is sent in chunks. */
function announcedLength({ headers }: Request): number {
  return headers['transfer-encoding'] ? Number.NaN : Number(headers['content-length'] ?? 0)
}

/** A body as it arrives. The content type is ignored. Cross-site requests are stopped by their origin instead. */
export function streamBody(request: Request): AsyncGenerator<Uint8Array> {
  if ((request.headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new Refusal('malformed', 'Send the body as it is, without a Content-Encoding.')
  return piecesOf(request)
}

async function* piecesOf(request: Request): AsyncGenerator<Uint8Array> {
  try {
    yield* request.iterator({ destroyOnReturn: false })
  } catch {
    throw new Refusal('malformed', "The request's body was cut short.")
  }
}

export async function readBody(request: Request, cap: BodyCap): Promise<Buffer> {
  countAsInMemory(request)
  // After a refusal the rest is read and dropped, or a client that is still sending would never see the answer.
  return readLimited(streamBody(request), announcedLength(request), cap.bytes, cap.tooLarge).finally(() =>
    request.resume(),
  )
}

/** Parses a JSON body and checks it against its route's schema, in a worker unless it is small. */
export async function parseBody(
  { id }: RouteDeclaration,
  schema: z.ZodType,
  bytes: Buffer,
): Promise<unknown> {
  if (bytes.length <= SMALL_BODY_BYTES) return parseJsonBody(schema, bytes)
  return inWorker("The request's body", 'parseBodyOf', id, bytes)
}
