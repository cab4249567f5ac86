import type { z } from 'zod'

/**
 * Makes `safeParse` stop at the first item of a wrong type, as `z.validate` does. Otherwise it builds an issue for each
 * of a million wrong items.
 */
export const STOP_AT_FIRST_ISSUE: z.core.ParseContextInternal<z.core.$ZodIssue> = { abortEarly: true }
