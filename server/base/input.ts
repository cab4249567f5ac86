import { z } from 'zod'
import { Refusal } from '../../protocol/refusal.ts'

/** Parses what someone sent, or refuses it with the first wrong field. */
export function parse<T>(schema: z.ZodType<T>, input: unknown, what = 'The request'): T {
  const result = schema.safeParse(input)
  if (result.success) return result.data
  const { path = [], message = '' } = result.error.issues[0] ?? {}
  const field = path.length > 0 ? ` at "${z.core.toDotPath(path)}"` : ''
  throw new Refusal('malformed', `${what} is wrong${field}: ${message.slice(0, 300)}.`)
}

/** Text for a name or a title. Control characters become spaces, and so do those that reverse what follows. */
export function oneLine(text: string): string {
  return text
    .toWellFormed()
    .replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, ' ')
    .trim()
}

export function lineOfText(longest: number): z.ZodType<string> {
  const length = z
    .string()
    .regex(/[^\s\p{Default_Ignorable_Code_Point}]/u, 'it is empty')
    .max(longest, `it is over the limit of ${longest} characters`)
  return z.string().transform(oneLine).pipe(length)
}
