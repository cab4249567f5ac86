import type { z } from 'zod'
import { Refusal } from '../../protocol/refusal.ts'
import { parse } from '../base/input.ts'
import { decodeText } from '../base/text-encoding.ts'

function parseJson(bytes: Uint8Array): unknown {
  try {
    return bytes.length === 0 ? {} : JSON.parse(decodeText(bytes))
  } catch (error) {
    throw new Refusal('malformed', `The request's body is not valid JSON: ${(error as Error).message}.`)
  }
}

export function parseJsonBody(schema: z.ZodType, bytes: Uint8Array): unknown {
  return parse(schema, parseJson(bytes))
}
