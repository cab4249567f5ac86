import { z } from 'zod'
import { MAX_TITLE_LENGTH } from '../limits.ts'
import type { Routes } from './declaration.ts'
import { lineOfText, listOf, time } from './fields.ts'
import { absentee, instance, newWave, participant, role } from './shapes.ts'

const MAX_INVITE_SECONDS = 10 * 365 * 24 * 60 * 60

const titled = z.object({ title: lineOfText(MAX_TITLE_LENGTH) })

const invite = z
  .object({ code: z.string(), url: z.string(), role, expiresAt: time.nullable() })
  .meta({ id: 'Invite' })
export type Invite = z.infer<typeof invite>

const invitePreview = z.object({ title: z.string(), role, invitedBy: z.string().describe('A name.') })
export type InvitePreview = z.infer<typeof invitePreview>

export const MAX_POSTS_IN_USAGE = 100

const usage = z.object({
  size: z.int().describe('The bytes that count towards the wave document limit.'),
  limit: z.int(),
  posts: z.array(
    z.object({ id: z.string(), kind: z.enum(['message', 'gadget']), author: z.string(), size: z.int() }),
  ),
})
export type Usage = z.infer<typeof usage>

export const WAVE_ROUTES = {
  'POST /waves': {
    id: 'startAWave',
    summary: 'Start a wave',
    description: 'The caller is its owner.',
    access: 'person',
    permission: 'create',
    body: titled,
    answer: newWave,
    status: 201,
  },
  'GET /waves/:wave': {
    id: 'readAWaveTitlePeopleAndInstances',
    summary: "Read a wave's title, people and instances",
    access: 'viewer',
    answer: z.object({
      id: z.string(),
      role,
      title: z.string(),
      participants: z.array(participant),
      absentees: z.array(absentee),
      instances: z.array(instance),
    }),
  },
  'GET /waves/:wave/usage': {
    id: 'readWhatTakesAWavesRoom',
    summary: "Read what takes a wave's room",
    description: `\`posts\` has the ${MAX_POSTS_IN_USAGE} largest, largest first.`,
    access: 'viewer',
    rates: ['searches'],
    answer: usage,
  },
  'PATCH /waves/:wave': { id: 'renameAWave', summary: 'Rename a wave', access: 'owner', body: titled },
  'DELETE /waves/:wave': { id: 'deleteAWave', summary: 'Delete a wave', access: 'owner' },
  'PATCH /waves/:wave/participants/:participant': {
    id: 'changeARole',
    summary: 'Change a role',
    description: '409 if that would leave no owner, or make a robot one.',
    access: 'owner',
    body: z.object({ role }),
  },
  'DELETE /waves/:wave/participants/:participant': {
    id: 'removeSomeoneOrLeave',
    summary: 'Remove someone, or leave',
    description: 'Only an owner can remove others. 409 if that would leave no owner.',
    access: 'viewer',
  },
  'POST /waves/:wave/invites': {
    id: 'makeAnInviteLink',
    summary: 'Make an invite link',
    description: '`expiresIn` is in seconds. One link serves many people.',
    access: 'owner',
    // Strict, so that a misspelt expiry does not make a link that lasts for ever.
    body: z.strictObject({ role, expiresIn: z.number().positive().max(MAX_INVITE_SECONDS).nullish() }),
    answer: invite,
    status: 201,
  },
  'GET /waves/:wave/invites': {
    id: 'listTheInviteLinksThatWork',
    summary: 'List the invite links that work',
    access: 'owner',
    answer: listOf(invite),
  },
  'DELETE /waves/:wave/invites/:code': {
    id: 'revokeAnInviteLink',
    summary: 'Revoke an invite link',
    access: 'owner',
  },
  'GET /invites/:code': {
    id: 'learnWhereAnInviteLeads',
    summary: 'Learn where an invite leads',
    description: '404 if it has been revoked, and 410 if it has expired.',
    access: 'anyone',
    answer: invitePreview,
  },
  'POST /invites/:code/accept': {
    id: 'joinByAnInvite',
    summary: 'Join by an invite',
    description:
      "It raises a participant's role and never lowers it. Once an owner has removed someone or set their role, earlier links do nothing for that person.",
    access: 'person',
    answer: z.object({ waveId: z.string(), role }),
  },
} as const satisfies Routes
