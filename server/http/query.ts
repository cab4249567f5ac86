import type { Request } from 'express'
import { z } from 'zod'
import { parse } from '../input.ts'

export const wholeNumber = z
  .string()
  .regex(/^\d{1,15}$/, 'it must be a whole number')
  .transform(Number)

export function readQuery<Shape extends z.ZodRawShape>(
  request: Request,
  shape: Shape,
): z.infer<z.ZodObject<Shape>> {
  return parse(z.object(shape), request.query, 'The query')
}
