import { z } from 'zod'
import { STOP_AT_FIRST_ISSUE } from '../../protocol/first-issue.ts'
import { Refusal } from '../../protocol/refusal.ts'

/** Parses what someone sent, or refuses it with the first wrong field. */
export function parse<T>(schema: z.ZodType<T>, input: unknown, what = 'The request'): T {
  const result = schema.safeParse(input, STOP_AT_FIRST_ISSUE)
  if (result.success) return result.data
  const { path = [], message = '' } = result.error.issues[0] ?? {}
  const field = path.length > 0 ? ` at "${z.core.toDotPath(path).slice(0, 300)}"` : ''
  throw new Refusal('malformed', `${what} is wrong${field}: ${message.slice(0, 300)}.`)
}
