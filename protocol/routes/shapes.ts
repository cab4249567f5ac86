// Schemas for the types that answers share with sockets and frames. Those types are written out in their own files,
// which the SDK's published types include and which therefore cannot depend on zod.

import { z } from 'zod'
import { PREF_TYPES } from '../formats/xml.ts'
import type { Absentee, Instance, Participant, Person } from '../outline.ts'
import type { Post } from '../posts.ts'
import { ACTIONS } from '../posts.ts'
import type { RichNode } from '../rich-text/vocabulary.ts'
import { ROLES } from '../roles.ts'
import type { Entry } from '../state.ts'
import type { WriteRule } from '../write-rules.ts'
import { WRITERS } from '../write-rules.ts'

export const role = z.enum(ROLES)

export const person = z
  .object({
    id: z.string(),
    name: z.string(),
    avatar: z.string().describe("The path of their picture, from the server's base URL."),
    hasPicture: z.literal(true).optional().describe('Without it, the avatar is their initial on a colour.'),
    isSignedIn: z.literal(true).optional().describe('The identity provider has vouched for them.'),
    isRobot: z.literal(true).optional(),
  })
  .meta({ id: 'Person' }) satisfies z.ZodType<Person>

export const participant = person
  .extend({ role })
  .meta({ id: 'Participant' }) satisfies z.ZodType<Participant>

export const absentee = person
  .extend({
    knownAs: z.string().optional().describe("For an imported person, the id in the wave's gadgets."),
  })
  .meta({
    id: 'Absentee',
    description: 'Someone who has left a wave, or came with an import.',
  }) satisfies z.ZodType<Absentee>

export const writeRule = z
  .object({ keys: z.string(), writers: z.enum(WRITERS), once: z.literal(true).optional() })
  .meta({ id: 'WriteRule' }) satisfies z.ZodType<WriteRule>

const userPref = z.object({
  name: z.string(),
  label: z.string(),
  type: z.enum(PREF_TYPES),
  initial: z.string(),
  required: z.boolean(),
  choices: z.array(z.object({ value: z.string(), label: z.string() })),
})

export const instance = z
  .object({
    id: z.string(),
    gadget: z.string().describe('The id of its package.'),
    title: z.string(),
    frame: z.string().describe("The path of its page, from the server's base URL."),
    writeRules: z.array(writeRule),
    network: z.array(z.string()).describe('The origins that its manifest names.'),
    isNetworkOpen: z.boolean().describe('Whether an editor has accepted those.'),
    previous: z.string().optional().describe('The package that it was last moved from.'),
    addedBy: z.string(),
    isBlocked: z.boolean().optional().describe('Whether an admin has blocked its package.'),
    xml: z
      .object({ height: z.number().optional(), width: z.number().optional(), prefs: z.array(userPref) })
      .optional()
      .describe("Only for a gadget in Google Wave's format."),
    webxdc: z
      .object({ icon: z.string().optional(), sourceUrl: z.string().optional() })
      .optional()
      .describe('Only for a webxdc app.'),
  })
  .meta({ id: 'Instance', description: 'A gadget in a wave.' }) satisfies z.ZodType<Instance>

export const action = z.enum(ACTIONS)
export const postKind = z.enum(['message', 'gadget'])

export const post = z
  .object({
    kind: postKind,
    parent: z.string().nullable().describe('The post that it replies to.'),
    order: z.string().describe('A fractional index, which places it among its siblings.'),
    author: z.string(),
    time: z.int().describe('Milliseconds since 1970.'),
    editors: z.array(z.string()).describe('Everyone who has changed a message since it was written.'),
    gone: z.enum(['removed', 'erased']).optional(),
  })
  .meta({ id: 'Post', description: "A message's or a gadget's place in a wave." }) satisfies z.ZodType<Post>

export const attributes = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]))
export const mark = z.object({ type: z.string(), attrs: attributes.optional() })

const richNode: z.ZodType<RichNode> = z
  .object({
    type: z.string(),
    attrs: attributes.optional(),
    text: z.string().optional(),
    marks: z.array(mark).optional(),
    get content() {
      return z.array(richNode).optional()
    },
  })
  .meta({ id: 'RichNode', description: "A part of a message, in ProseMirror's JSON." })

export const messageBody = z.array(richNode)

export const stateEntry: z.ZodType<Entry> = z
  .tuple([z.string(), z.string(), z.string().optional()])
  .meta({ id: 'Entry', description: "A key, its value, and its author's id." })

/** The answer of each route that makes a wave. */
export const newWave = z.object({ id: z.string(), url: z.string() })
