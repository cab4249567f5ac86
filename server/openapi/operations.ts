// Every route of the API, with the very schemas that its handler validates by. A test keeps the list whole.
import { z } from 'zod'
import * as admin from '../features/admin/routes.ts'
import { downloadQuery, uploadQuery } from '../features/gadgets/gallery-routes.ts'
import { moving, outsideRequest, placing } from '../features/gadgets/routes.ts'
import { earlierVersion, newPlace } from '../features/history/post-routes.ts'
import { bodiesQuery, flowQuery, historyQuery } from '../features/history/routes.ts'
import { filing, readMarks, searchQuery } from '../features/inbox/routes.ts'
import { attachmentQuery } from '../features/messages/attachment-routes.ts'
import { edit, messageQuery, messagesQuery, newMessage } from '../features/messages/routes.ts'
import { named } from '../features/people/routes.ts'
import { signInAnswer, signInStart } from '../features/people/sign-in-routes.ts'
import { terms } from '../features/publishing/routes.ts'
import { newRobot } from '../features/robots/routes.ts'
import { roundTerms, sealedAnswer } from '../features/rounds/routes.ts'
import { deltaBody, stateFileQuery, stateQuery } from '../features/state/routes.ts'
import { copyTerms } from '../features/transfer/routes.ts'
import { inviteTerms, titled, withRole } from '../features/waves/routes.ts'

interface Details {
  query?: z.ZodObject
  body?: z.ZodType | 'file'
  /** Whether it answers with a file, and not JSON. */
  givesFile?: boolean
  /** Whether it needs no token. */
  isOpen?: boolean
}

/** A route is its method and its path under `/api`, as Express has it. */
export type Operation = [route: string, status: 200 | 201 | 204, summary: string, details?: Details]

const WAVE = '/waves/:wave'
const GADGET = `${WAVE}/gadgets/:instance`
const MESSAGE = `${WAVE}/messages/:message`

function onPosts(path: string, what: string): Operation[] {
  return [
    [`POST ${path}/move`, 204, `Move a ${what}`, { body: newPlace }],
    [`POST ${path}/restore`, 200, `Restore a ${what} to an earlier version`, { body: earlierVersion }],
    [`POST ${path}/erase`, 204, `Erase a ${what} for good`],
  ]
}

const listing = { query: admin.listingQuery }

export const OPERATIONS: Record<string, Operation[]> = {
  People: [
    ['POST /sessions', 201, 'Sign in as a new guest', { body: named, isOpen: true }],
    ['GET /access', 200, 'Learn what the server lets the caller do', { isOpen: true }],
    [
      'POST /sign-in',
      200,
      'Begin to sign in with the identity provider',
      { body: signInStart, isOpen: true },
    ],
    ['POST /sign-in/finish', 200, 'Finish signing in', { body: signInAnswer, isOpen: true }],
    ['GET /me', 200, 'Read the caller'],
    ['PATCH /me', 200, "Change the caller's name", { body: named }],
    ['PUT /me/picture', 200, "Set the caller's picture", { body: 'file' }],
    ['DELETE /me/picture', 200, 'Go back to the generated avatar'],
    ['GET /me/devices', 200, "List the caller's devices"],
    ['DELETE /me/devices', 204, 'Sign out all other devices'],
    ['DELETE /me/devices/:device', 204, 'Sign out one device'],
    ['POST /device-links', 201, 'Make a link that signs in another device'],
    ['GET /device-links/:code', 200, 'Learn whose a link is', { isOpen: true }],
    ['POST /device-links/:code/accept', 201, 'Sign in by a link', { isOpen: true }],
  ],
  Waves: [
    ['POST /waves', 201, 'Start a wave', { body: titled }],
    [`GET ${WAVE}`, 200, "Read a wave's title, people and instances"],
    [`PATCH ${WAVE}`, 204, 'Rename a wave', { body: titled }],
    [`DELETE ${WAVE}`, 204, 'Delete a wave'],
    [`PATCH ${WAVE}/participants/:participant`, 204, 'Change a role', { body: withRole }],
    [`DELETE ${WAVE}/participants/:participant`, 204, 'Remove someone, or leave'],
    [`POST ${WAVE}/invites`, 201, 'Make an invite link', { body: inviteTerms }],
    [`GET ${WAVE}/invites`, 200, 'List the invite links that work'],
    [`DELETE ${WAVE}/invites/:code`, 204, 'Revoke an invite link'],
    ['GET /invites/:code', 200, 'Learn where an invite leads', { isOpen: true }],
    ['POST /invites/:code/accept', 200, 'Join by an invite'],
  ],
  Messages: [
    [`POST ${WAVE}/messages`, 201, 'Post a message', { body: newMessage }],
    [`GET ${WAVE}/messages`, 200, 'List the messages', { query: messagesQuery }],
    [`GET ${MESSAGE}`, 200, 'Read a message, now or at a version', { query: messageQuery }],
    [`PUT ${MESSAGE}`, 204, "Replace a message's body", { body: edit }],
    [`DELETE ${MESSAGE}`, 204, 'Remove a message'],
    ...onPosts(MESSAGE, 'message'),
    [`POST ${WAVE}/attachments`, 201, 'Upload an attachment', { query: attachmentQuery, body: 'file' }],
    [`GET ${WAVE}/attachments/:attachment`, 200, 'Download an attachment', { givesFile: true }],
  ],
  Gadgets: [
    [
      'POST /gadgets',
      201,
      'Upload a package under a name, or fetch one from a URL',
      { query: z.object({ ...uploadQuery.shape, ...downloadQuery.shape }).partial(), body: 'file' },
    ],
    ['GET /gadgets', 200, "List the caller's gallery"],
    ['GET /gadgets/:gadget', 200, 'Read a package'],
    ['PUT /me/gadgets/:gadget', 204, 'Keep a package in the gallery'],
    ['DELETE /me/gadgets/:gadget', 204, 'Take a package out of the gallery'],
    [`POST ${WAVE}/gadgets`, 201, 'Add an instance', { body: placing }],
    [`PATCH ${GADGET}`, 204, 'Move an instance to another package, or open its network', { body: moving }],
    [`DELETE ${GADGET}`, 204, 'Remove an instance'],
    ...onPosts(GADGET, 'gadget'),
    [`POST ${GADGET}/requests`, 200, "Make an XML gadget's request", { body: outsideRequest }],
  ],
  State: [
    [
      `GET ${GADGET}/state`,
      200,
      'Read a state, now or at a version',
      { query: stateQuery.extend(stateFileQuery.shape) },
    ],
    [`PATCH ${GADGET}/state`, 204, 'Submit a delta', { body: deltaBody }],
    [`GET ${GADGET}/entries`, 200, 'Read a state with its authors', { query: stateQuery }],
    [`GET ${GADGET}/private-state`, 200, "Read the caller's private state"],
    [`PATCH ${GADGET}/private-state`, 200, "Change the caller's private state", { body: deltaBody }],
    [`GET ${GADGET}/rounds`, 200, 'List the sealed rounds'],
    [`POST ${GADGET}/rounds`, 201, 'Open a round', { body: roundTerms }],
    [`PUT ${GADGET}/rounds/:number/answer`, 204, 'Answer a round', { body: sealedAnswer }],
    [`POST ${GADGET}/rounds/:number/close`, 204, 'Close a round'],
  ],
  History: [
    [`GET ${WAVE}/history`, 200, 'List the versions', { query: historyQuery }],
    [`GET ${WAVE}/flow`, 200, 'Read the flow at a version', { query: flowQuery }],
    [`GET ${WAVE}/bodies`, 200, 'Read several messages at a version', { query: bodiesQuery }],
  ],
  Inbox: [
    ['GET /waves', 200, "List the caller's waves"],
    [`PATCH ${WAVE}/filing`, 204, 'Pin, mute or archive a wave', { body: filing }],
    [`GET ${WAVE}/unread`, 200, 'List the unread posts'],
    [`POST ${WAVE}/read`, 204, 'Mark posts as read', { body: readMarks }],
    ['GET /search', 200, "Search the caller's waves", { query: searchQuery }],
  ],
  Export: [
    [`GET ${WAVE}/export`, 200, 'Export a wave as a zip', { givesFile: true }],
    ['POST /waves/import', 201, 'Import a wave', { body: 'file' }],
    [`POST ${WAVE}/copies`, 201, 'Duplicate a wave as a template', { body: copyTerms }],
    [`POST ${WAVE}/publications`, 201, 'Publish a wave or a gadget', { body: terms }],
    [`GET ${WAVE}/publications`, 200, 'List the public links'],
    [`DELETE ${WAVE}/publications/:code`, 204, 'Revoke a public link'],
    ['GET /published/:code', 200, 'Read what is published', { isOpen: true }],
  ],
  Robots: [
    [`POST ${WAVE}/robots`, 201, 'Add a robot', { body: newRobot }],
    [`GET ${WAVE}/robots`, 200, 'List the robots'],
    [`POST ${WAVE}/robots/:robot/credentials`, 201, "Replace a robot's token and secret"],
    [`DELETE ${WAVE}/robots/:robot`, 204, 'Remove a robot'],
  ],
  Admin: [
    ['GET /admin/people', 200, 'List people', listing],
    ['GET /admin/waves', 200, 'List waves', listing],
    ['GET /admin/packages', 200, 'List packages', listing],
    ['GET /admin/audit', 200, 'Read the audit log', listing],
    ['GET /admin/storage', 200, 'Read what takes up space'],
    [
      'PATCH /admin/people/:person',
      204,
      'Make an admin, block, or set a quota',
      { body: admin.personChange },
    ],
    ['DELETE /admin/people/:person', 204, "Delete a person's data"],
    ['DELETE /admin/waves/:wave', 204, 'Delete any wave'],
    ['PATCH /admin/packages/:package', 204, 'Block a package', { body: admin.packageChange }],
  ],
  Server: [
    ['GET /release', 200, "Learn the server's release", { isOpen: true }],
    ['GET /openapi.json', 200, 'Read this description', { isOpen: true }],
  ],
}
