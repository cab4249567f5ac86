import { z } from 'zod'
import type { Routes } from './declaration.ts'
import { listOf } from './fields.ts'
import { absentee, instance, messageBody, participant, post, stateEntry } from './shapes.ts'

const publication = z
  .object({
    code: z.string(),
    url: z.string(),
    instance: z
      .string()
      .nullable()
      .describe('The one gadget that is published, or `null` for the whole wave.'),
  })
  .meta({ id: 'Publication' })
export type Publication = z.infer<typeof publication>

const published = z.object({
  title: z.string(),
  isWholeWave: z.boolean(),
  participants: z.array(participant),
  absentees: z.array(absentee),
  instances: z.array(instance),
  posts: z.array(z.tuple([z.string(), post])),
  bodies: z.array(z.tuple([z.string(), messageBody])),
  states: z.array(z.tuple([z.string(), z.array(stateEntry)])),
})

/** What anyone with a publication's link gets. */
export type Published = z.infer<typeof published>

export const PUBLISHING_ROUTES = {
  'POST /waves/:wave/publications': {
    id: 'publishAWaveOrAGadget',
    summary: 'Publish a wave or a gadget',
    description: 'Without `instance`, the whole wave. What is published already keeps its link.',
    access: 'owner',
    // Strict, so that a misspelt field does not publish the whole wave.
    body: z.strictObject({ instance: z.string().nullable().default(null) }),
    answer: publication,
    status: 201,
  },
  'GET /waves/:wave/publications': {
    id: 'listThePublicLinks',
    summary: 'List the public links',
    access: 'owner',
    answer: listOf(publication),
  },
  'DELETE /waves/:wave/publications/:code': {
    id: 'revokeAPublicLink',
    summary: 'Revoke a public link',
    access: 'owner',
  },
  'GET /published/:code': {
    id: 'readWhatIsPublished',
    summary: 'Read what is published',
    description: 'It has an `ETag`.',
    access: 'anyone',
    rates: ['publicReads'],
    answer: published,
  },
} as const satisfies Routes
