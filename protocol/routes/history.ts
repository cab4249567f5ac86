import { z } from 'zod'
import { MAX_BODIES_AT_ONCE } from '../posts.ts'
import type { Routes } from './declaration.ts'
import { listOf, pageOf, time, wholeNumber } from './fields.ts'
import { action, instance, messageBody, post } from './shapes.ts'

const version = z
  .object({
    version: z.int(),
    author: z.string(),
    time,
    action,
    subject: z
      .string()
      .describe("A post's id. It is empty for an edit to text that had been deleted by then."),
  })
  .meta({ id: 'Version' })
export type Version = z.infer<typeof version>

const moment = version.extend({
  last: z.int().describe("The wave's newest version."),
  posts: z
    .array(z.tuple([z.string(), post, z.int(), z.boolean()]))
    .describe('Each id and post, the version of its latest change by then, and whether none has come since.'),
  instances: z.array(instance).describe('Including those that have been removed since.'),
})

/** A wave's posts as they were at a version. */
export type Moment = z.infer<typeof moment>

export const HISTORY_ROUTES = {
  'GET /waves/:wave/history': {
    id: 'listTheVersions',
    summary: 'List the versions',
    description: 'Oldest first, 1,000 at a time.',
    access: 'viewer',
    query: z.object({ after: wholeNumber.optional() }),
    answer: pageOf(version),
  },
  'GET /waves/:wave/flow': {
    id: 'readTheFlowAtAVersion',
    summary: 'Read the flow at a version',
    description: 'Without `at`, the newest. 404 while the wave has no version.',
    access: 'viewer',
    query: z.object({ at: wholeNumber.optional() }),
    answer: moment,
  },
  'GET /waves/:wave/bodies': {
    id: 'readSeveralMessagesAtAVersion',
    summary: 'Read several messages at a version',
    description: `\`ids\` is up to ${MAX_BODIES_AT_ONCE} ids with commas between. Erased messages are left out.`,
    access: 'viewer',
    query: z.object({
      at: wholeNumber,
      ids: z
        .string()
        .transform((ids) => ids.split(','))
        .pipe(z.array(z.string()).max(MAX_BODIES_AT_ONCE)),
    }),
    answer: listOf(z.tuple([z.string(), messageBody])),
  },
} as const satisfies Routes

// Messages and gadgets are moved, restored and erased alike.

const MOVE = {
  description: '`before` is a post with the same parent, or `null` for the end.',
  access: 'editor',
  body: z.object({ before: z.string().nullable() }),
} as const

const RESTORE = {
  description:
    '`skipped` counts the keys that write rules kept from changing. 409 if the post was not there at that version.',
  access: 'editor',
  body: z.object({ version: z.int().min(1) }),
  answer: z.object({ skipped: z.int() }),
} as const

const ERASE = { description: 'It goes from the history too.', access: 'owner' } as const

export const MESSAGE_POST_ROUTES = {
  'POST /waves/:wave/messages/:message/move': { ...MOVE, id: 'moveAMessage', summary: 'Move a message' },
  'POST /waves/:wave/messages/:message/restore': {
    ...RESTORE,
    id: 'restoreAMessageToAnEarlierVersion',
    summary: 'Restore a message to an earlier version',
  },
  'POST /waves/:wave/messages/:message/erase': {
    ...ERASE,
    id: 'eraseAMessageForGood',
    summary: 'Erase a message for good',
  },
} as const satisfies Routes

export const GADGET_POST_ROUTES = {
  'POST /waves/:wave/gadgets/:instance/move': { ...MOVE, id: 'moveAGadget', summary: 'Move a gadget' },
  'POST /waves/:wave/gadgets/:instance/restore': {
    ...RESTORE,
    id: 'restoreAGadgetToAnEarlierVersion',
    summary: 'Restore a gadget to an earlier version',
  },
  'POST /waves/:wave/gadgets/:instance/erase': {
    ...ERASE,
    id: 'eraseAGadgetForGood',
    summary: 'Erase a gadget for good',
  },
} as const satisfies Routes
