import { z } from 'zod'
import { MiB } from '../limits.ts'
import type { WriteRule } from '../write-rules.ts'
import type { Routes } from './declaration.ts'
import { listOf, time } from './fields.ts'
import { writeRule } from './shapes.ts'

const gadgetInfo = z
  .object({
    id: z.string(),
    name: z.string().optional().describe('Only a built-in gadget has one.'),
    title: z.string(),
    description: z.string().optional(),
    picture: z.string().optional().describe("A path from the server's base URL."),
    writeRules: z.array(writeRule),
    network: z.array(z.string()),
    isWebxdc: z.literal(true).optional(),
    keptAt: time.optional().describe('When the caller uploaded it, or put it in their gallery.'),
  })
  .meta({ id: 'Package' })

/** A package, as the gallery shows it. */
export type GadgetInfo = z.infer<typeof gadgetInfo>

/** One of the gadgets in a zip that holds several. The refusal of such a zip lists them as `entries`. */
export interface EntryChoice {
  entry: string
  title: string
}

/** What moving an instance to another package would change. The refusal of such a move holds it as `changes`. */
export interface PackageChanges {
  writeRules?: { before: WriteRule[]; after: WriteRule[] }
  network?: { before: string[]; after: string[] }
  /** How many values would be deleted, because the new rules give their keys to someone other than their author. */
  dropped: number
}

const newInstance = z.object({ gadget: z.string(), acceptNetwork: z.boolean().optional() })
const instanceChange = z.strictObject({ ...newInstance.shape, confirm: z.boolean() }).partial()
export type NewInstance = z.infer<typeof newInstance>
export type InstanceChange = z.infer<typeof instanceChange>

export const GADGET_ROUTES = {
  'POST /gadgets': {
    id: 'uploadAPackageUnderANameOrFetchOneFromAUrl',
    summary: 'Upload a package under a name, or fetch one from a URL',
    description:
      '`name` ends in `.html`, `.xml`, `.zip` or `.xdc`. A `url` must be at an allowed origin, and needs no body. A zip with several gadgets gets a 400 that lists their `entries`, one of which is then sent as `entry`.',
    access: 'person',
    permission: 'upload',
    rates: ['changes', 'uploads'],
    query: z
      .object({ name: z.string().min(1).max(500), entry: z.string().min(1), url: z.string().trim() })
      .partial()
      .refine(({ name, url }) => name !== undefined || url !== undefined, {
        path: ['name'],
        error: 'give the name of the file, or else a "url"',
      }),
    body: 'file',
    bodyLimit: { limit: 'package' },
    answer: gadgetInfo,
    status: 201,
  },
  'GET /gadgets': {
    id: 'listTheCallerGallery',
    summary: "List the caller's gallery",
    description: 'The built-in packages, and the 200 that the caller last uploaded or kept.',
    access: 'person',
    answer: listOf(gadgetInfo),
  },
  'GET /gadgets/:gadget': {
    id: 'readAPackage',
    summary: 'Read a package',
    access: 'person',
    answer: gadgetInfo,
  },
  'PUT /me/gadgets/:gadget': {
    id: 'keepAPackageInTheGallery',
    summary: 'Keep a package in the gallery',
    access: 'person',
  },
  'DELETE /me/gadgets/:gadget': {
    id: 'takeAPackageOutOfTheGallery',
    summary: 'Take a package out of the gallery',
    access: 'person',
  },
  'POST /waves/:wave/gadgets': {
    id: 'addAnInstance',
    summary: 'Add an instance',
    description:
      "It goes at the end. `gadget` is a package's id, or a built-in name such as `pizza-vote`. Its origins stay closed unless they are accepted.",
    access: 'editor',
    body: newInstance,
    answer: z.object({ id: z.string() }),
    status: 201,
  },
  'PATCH /waves/:wave/gadgets/:instance': {
    id: 'moveAnInstanceToAnotherPackageOrOpenItsNetwork',
    summary: 'Move an instance to another package, or open its network',
    description:
      'Where write rules or origins differ, it answers 409 with the `changes` until `confirm` is true.',
    access: 'editor',
    body: instanceChange,
  },
  'DELETE /waves/:wave/gadgets/:instance': {
    id: 'removeAnInstance',
    summary: 'Remove an instance',
    description: "Everyone's private state in it is deleted.",
    access: 'editor',
  },
  'POST /waves/:wave/gadgets/:instance/requests': {
    id: 'makeAnXmlGadgetRequest',
    summary: "Make an XML gadget's request",
    description: "The server's half of `gadgets.io.makeRequest`.",
    access: 'viewer',
    rates: ['fetches'],
    body: z.object({
      url: z.string(),
      method: z.enum(['GET', 'HEAD', 'POST', 'PUT', 'DELETE']),
      headers: z.record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[\t -~]*$/)),
      body: z.string().optional(),
    }),
    bodyLimit: { name: 'outside request', bytes: MiB },
    answer: z.object({ status: z.int(), headers: z.record(z.string(), z.string()), text: z.string() }),
  },
} as const satisfies Routes
