import { z } from 'zod'
import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { type Body, MAX_NESTING, type RichNode } from '../../../protocol/rich-text/vocabulary.ts'

const attrs = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()])).optional()

/** Only the form of the JSON. The gate decides whether its names and values make a message. */
function nodes(depth: number): z.ZodType<RichNode[]> {
  if (depth === 0) return z.array(z.never(`it is over the limit of ${MAX_NESTING} levels of nesting`))
  const marks = z.array(z.object({ type: z.string(), attrs })).optional()
  return z.array(
    z.object({
      type: z.string(),
      attrs,
      text: z.string().optional(),
      marks,
      content: nodes(depth - 1).optional(),
    }),
  )
}

/** A message as the API takes it: Markdown, or ProseMirror's JSON. */
export const contentShape = { text: z.string().optional(), body: nodes(MAX_NESTING).optional() }

export async function bodyFrom(
  { text, body }: { text?: string; body?: Body },
  limits: Limits,
): Promise<Body> {
  if (body && text === undefined) return body
  if (body || !text?.trim())
    throw new Refusal('malformed', 'A message needs either "text" that is not empty, or "body".')
  checkLimit(limits, 'message', text.length)
  // The page sends a body, so a server that no robot writes to never loads the parser.
  return (await import('./markdown.ts')).fromMarkdown(text)
}
