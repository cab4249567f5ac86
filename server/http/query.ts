import type { Request } from 'express'
import { z } from 'zod'
import { parse } from '../base/input.ts'

export const wholeNumber = z
  .string()
  .regex(/^\d{1,15}$/, 'it must be a whole number')
  .transform(Number)

export function readQuery<Query>(request: Request, schema: z.ZodType<Query>): Query {
  return parse(schema, request.query, 'The query')
}
