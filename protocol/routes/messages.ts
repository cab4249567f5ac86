import { z } from 'zod'
import type { RichNode } from '../rich-text/vocabulary.ts'
import { MAX_NESTING } from '../rich-text/vocabulary.ts'
import type { Routes } from './declaration.ts'
import { pageOf, time, wholeNumber } from './fields.ts'
import { attributes, mark, messageBody } from './shapes.ts'

/** At worst, a body's JSON takes about this many bytes for each character that the message limit counts. */
const MESSAGE_LIMIT = { limit: 'message', jsonExpansion: 16 } as const

/** Checks only the form of the JSON. The gate decides whether its names and values make a message. */
function nodes(depth: number): z.ZodType<RichNode[], RichNode[]> {
  if (depth === 0) return z.array(z.never(`it is over the limit of ${MAX_NESTING} levels of nesting`))
  return z.array(
    z.object({
      type: z.string(),
      attrs: attributes.optional(),
      text: z.string().optional(),
      marks: z.array(mark).optional(),
      content: nodes(depth - 1).optional(),
    }),
  )
}

const content = z.object({ text: z.string().optional(), body: nodes(MAX_NESTING).optional() })

/** A message as the API takes it: Markdown in `text`, or ProseMirror's JSON in `body`. */
export type MessageContent = z.infer<typeof content>

const message = z
  .object({
    id: z.string(),
    parent: z.string().nullable(),
    author: z.string(),
    time,
    editors: z.array(z.string()),
    text: z.string().describe('The body as plain text.'),
    body: messageBody,
  })
  .meta({ id: 'Message' })
export type Message = z.infer<typeof message>

const attachment = z.object({ id: z.string(), name: z.string(), size: z.int() })
export type Attachment = z.infer<typeof attachment>

export const MESSAGE_ROUTES = {
  'POST /waves/:wave/messages': {
    id: 'postAMessage',
    summary: 'Post a message',
    description:
      'Send either `text`, as Markdown, or `body`. `parent` is the message or instance replied to. An `id` of your own, 16 digits and small letters, makes it safe to repeat.',
    access: 'contributor',
    body: content.extend({
      parent: z.string().nullish(),
      id: z
        .string()
        .regex(/^[\da-z]{16}$/, 'it must be 16 digits and small letters')
        .optional(),
    }),
    bodyLimit: MESSAGE_LIMIT,
    answer: z.object({ id: z.string() }),
    status: 201,
  },
  'GET /waves/:wave/messages': {
    id: 'listTheMessages',
    summary: 'List the messages',
    description: 'In reading order, 200 at a time.',
    access: 'viewer',
    query: z.object({ from: wholeNumber.optional() }),
    answer: pageOf(message),
  },
  'GET /waves/:wave/messages/:message': {
    id: 'readAMessageNowOrAtAVersion',
    summary: 'Read a message, now or at a version',
    description: '410 if it has been erased.',
    access: 'viewer',
    query: z.object({ at: wholeNumber.optional() }),
    answer: message,
  },
  'PUT /waves/:wave/messages/:message': {
    id: 'replaceAMessageBody',
    summary: "Replace a message's body",
    description: "Another's message needs an editor. Edits that are under way are lost.",
    access: 'contributor',
    body: content,
    bodyLimit: MESSAGE_LIMIT,
  },
  'DELETE /waves/:wave/messages/:message': {
    id: 'removeAMessage',
    summary: 'Remove a message',
    description: "Another's message needs an editor.",
    access: 'contributor',
  },
  'POST /waves/:wave/attachments': {
    id: 'uploadAnAttachment',
    summary: 'Upload an attachment',
    access: 'contributor',
    rates: ['changes', 'uploads'],
    query: z.object({ name: z.string() }),
    body: 'file',
    bodyLimit: { limit: 'attachment' },
    answer: attachment,
    status: 201,
  },
  'GET /waves/:wave/attachments/:attachment': {
    id: 'downloadAnAttachment',
    summary: 'Download an attachment',
    access: 'viewer',
    answer: 'file',
  },
} as const satisfies Routes
