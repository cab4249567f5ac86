import { z } from 'zod'
import type { Activity } from '../outline.ts'
import type { Routes } from './declaration.ts'
import { listOf, pageOf, time, wholeNumber } from './fields.ts'
import { action, person, postKind, role } from './shapes.ts'

const filing = z.strictObject({
  pinned: z.boolean(),
  muted: z
    .boolean()
    .describe('A muted wave counts towards nothing and stays archived, unless it mentions them.'),
  archived: z.boolean().describe('An archived wave comes back when there is news.'),
})

/** How someone has filed a wave in their inbox. */
export type Filing = z.infer<typeof filing>

const waveSummary = z
  .object({
    id: z.string(),
    title: z.string(),
    role,
    participantCount: z.int(),
    people: z.array(person).describe('The first few who joined.'),
    joinedAt: time,
    time: time.describe('When something last happened.'),
    latest: z
      .object({
        kind: postKind,
        action,
        author: z.string().describe('A name.'),
        snippet: z.string(),
        line: z.string().optional().describe('What a webxdc app has said to the caller, or else to all.'),
      })
      .nullable(),
    unread: z.int(),
    mentions: z.int().describe('How many of the unread posts mention the caller.'),
    ...filing.shape,
  })
  .meta({ id: 'WaveSummary' })
export type WaveSummary = z.infer<typeof waveSummary>

const activity = z
  .object({
    id: z.string(),
    kind: postKind,
    action,
    version: z.int(),
    author: z.string(),
    mentions: z.array(z.string()),
  })
  .meta({ id: 'Activity', description: "A post's latest change." }) satisfies z.ZodType<Activity>

const searchHit = z
  .object({
    waveId: z.string(),
    title: z.string(),
    postId: z.string().nullable().describe("The post that holds the words, or `null` for the wave's title."),
    author: z.string().nullable().describe('A name.'),
    time,
    excerpt: z.array(z.object({ text: z.string(), isMatch: z.boolean() })),
  })
  .meta({ id: 'SearchHit' })
export type SearchHit = z.infer<typeof searchHit>

export const INBOX_ROUTES = {
  'GET /waves': {
    id: 'listTheCallerWaves',
    summary: "List the caller's waves",
    access: 'person',
    answer: listOf(waveSummary),
  },
  'PATCH /waves/:wave/filing': {
    id: 'pinMuteOrArchiveAWave',
    summary: 'Pin, mute or archive a wave',
    access: 'viewer',
    body: filing.partial(),
  },
  'GET /waves/:wave/unread': {
    id: 'listTheUnreadPosts',
    summary: 'List the unread posts',
    access: 'viewer',
    answer: listOf(activity),
  },
  'POST /waves/:wave/read': {
    id: 'markPostsAsRead',
    summary: 'Mark posts as read',
    description:
      '`posts` maps ids to the version read, and `all` is a version for every post. Marks only rise.',
    access: 'viewer',
    rates: ['reads'],
    body: z
      .strictObject({ posts: z.record(z.string().regex(/^\w{1,40}$/), z.int()), all: z.int() })
      .partial(),
  },
  'GET /search': {
    id: 'searchTheCallerWaves',
    summary: "Search the caller's waves",
    description: 'Newest first, 20 at a time.',
    access: 'person',
    rates: ['searches'],
    query: z.object({ q: z.string(), before: wholeNumber.optional() }),
    answer: pageOf(searchHit),
  },
} as const satisfies Routes
