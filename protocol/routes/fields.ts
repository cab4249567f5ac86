// Schemas that the requests and answers of many routes are built from.

import { z } from 'zod'
import { oneLine } from '../one-line.ts'

export function lineOfText(longest: number): z.ZodType<string, string> {
  const length = z
    .string()
    .regex(/[^\s\p{Default_Ignorable_Code_Point}]/u, 'it is empty')
    .max(longest, `it is over the limit of ${longest} characters`)
  return z.string().transform(oneLine).pipe(length)
}

/** For a query, in which every value is a string. */
export const wholeNumber = z
  .string()
  .regex(/^\d{1,15}$/, 'it must be a whole number')
  .transform(Number)

export const time = z.iso.datetime()

export function listOf<Item extends z.ZodType>(item: Item): z.ZodObject<{ items: z.ZodArray<Item> }> {
  return z.object({ items: z.array(item) })
}

export function pageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; next: z.ZodOptional<z.ZodString> }> {
  return listOf(item).extend({ next: z.string().optional().describe('The path of the next page, if any.') })
}
