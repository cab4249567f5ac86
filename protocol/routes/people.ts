import { z } from 'zod'
import { MAX_NAME_LENGTH } from '../limits.ts'
import type { Routes } from './declaration.ts'
import { lineOfText, listOf, time } from './fields.ts'
import { person } from './shapes.ts'

const named = z.object({ name: lineOfText(MAX_NAME_LENGTH) })
const newSession = z.object({ token: z.string(), participant: person })

const device = z
  .object({ id: z.string(), label: z.string(), signedInAt: time, current: z.boolean() })
  .meta({ id: 'Device' })
export type Device = z.infer<typeof device>

const deviceLink = z.object({ code: z.string(), url: z.string(), expiresAt: time })
export type DeviceLink = z.infer<typeof deviceLink>

const access = z.object({
  provider: z.string().nullable().describe("The identity provider's name, if there is one."),
  isAdmin: z.boolean(),
  refusals: z
    .partialRecord(z.enum(['create', 'upload', 'join']), z.string())
    .describe('For each thing that the policy does not let them do, a sentence that says why.'),
})
export type Access = z.infer<typeof access>

/** The page to come back to after signing in, relative to the base URL. It cannot name another site. */
export const returnPath = z
  .string()
  .max(200)
  .regex(/^([\w-]+(\/[\w-]+)*)?$/, 'it must be the path of a page, such as w/ID')
  .default('')

export const PEOPLE_ROUTES = {
  'POST /sessions': {
    id: 'signInAsANewGuest',
    summary: 'Sign in as a new guest',
    description: 'It also sets the session cookie.',
    access: 'anyone',
    rates: ['signIns'],
    body: named,
    answer: newSession,
    status: 201,
  },
  'GET /access': {
    id: 'learnWhatTheServerLetsTheCallerDo',
    summary: 'Learn what the server lets the caller do',
    description: 'Without a session, it answers for a new guest.',
    access: 'anyone',
    answer: access,
  },
  'POST /sign-in': {
    id: 'beginToSignInWithTheIdentityProvider',
    summary: 'Begin to sign in with the identity provider',
    description: 'The browser goes to `url`. Only the page calls this.',
    access: 'anyone',
    rates: ['signIns'],
    body: z.strictObject({ next: returnPath }),
    answer: z.object({ url: z.string() }),
  },
  'POST /sign-in/finish': {
    id: 'finishSigningIn',
    summary: 'Finish signing in',
    description: '`query` is what the provider sent the browser back with.',
    access: 'anyone',
    rates: ['signIns'],
    body: z.strictObject({ query: z.string().max(16_000) }),
    answer: z.object({ next: z.string() }),
  },
  'GET /me': { id: 'readTheCaller', summary: 'Read the caller', access: 'person', answer: person },
  'PATCH /me': {
    id: 'changeTheCallerName',
    summary: "Change the caller's name",
    access: 'person',
    body: named,
    answer: person,
  },
  'PUT /me/picture': {
    id: 'setTheCallerPicture',
    summary: "Set the caller's picture",
    description: 'It must be a PNG, JPEG, WebP or GIF.',
    access: 'person',
    body: 'file',
    bodyLimit: { limit: 'picture' },
    answer: person,
  },
  'DELETE /me/picture': {
    id: 'goBackToTheGeneratedAvatar',
    summary: 'Go back to the generated avatar',
    access: 'person',
    answer: person,
  },
  'GET /me/devices': {
    id: 'listTheCallerDevices',
    summary: "List the caller's devices",
    access: 'person',
    answer: listOf(device),
  },
  'DELETE /me/devices': {
    id: 'signOutAllOtherDevices',
    summary: 'Sign out all other devices',
    access: 'person',
  },
  'DELETE /me/devices/:device': { id: 'signOutOneDevice', summary: 'Sign out one device', access: 'person' },
  'POST /device-links': {
    id: 'makeALinkThatSignsInAnotherDevice',
    summary: 'Make a link that signs in another device',
    description: 'It works once, within ten minutes.',
    access: 'person',
    answer: deviceLink,
    status: 201,
  },
  'GET /device-links/:code': {
    id: 'learnWhoseALinkIs',
    summary: 'Learn whose a link is',
    access: 'anyone',
    answer: person,
  },
  'POST /device-links/:code/accept': {
    id: 'signInByALink',
    summary: 'Sign in by a link',
    description: 'It also sets the session cookie.',
    access: 'anyone',
    rates: ['signIns'],
    answer: newSession,
    status: 201,
  },
} as const satisfies Routes
