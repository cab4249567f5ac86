import { z } from 'zod'
import { MAX_NAME_LENGTH } from '../limits.ts'
import { ROBOT_ROLES } from '../robots.ts'
import type { Routes } from './declaration.ts'
import { lineOfText, listOf, time } from './fields.ts'
import { participant } from './shapes.ts'

const MAX_URL_LENGTH = 2000

const robot = participant
  .extend({
    madeBy: z.string(),
    webhook: z
      .object({
        url: z.string(),
        triedAt: time.nullable().describe('The last attempt at a delivery.'),
        problem: z.string().nullable().describe('Why that attempt failed, if it did.'),
        isDisabled: z.boolean().describe('Whether the endpoint has answered 410, so that nothing is sent.'),
      })
      .nullable(),
  })
  .meta({ id: 'Robot' })
export type Robot = z.infer<typeof robot>

const credentials = z.object({
  token: z.string(),
  secret: z.string().optional().describe('Only a robot with a webhook has one.'),
})
export type RobotCredentials = z.infer<typeof credentials>

// Strict, so that a misspelt `webhookUrl` does not make a robot that never hears anything.
const newRobot = z.strictObject({
  name: lineOfText(MAX_NAME_LENGTH),
  role: z.enum(ROBOT_ROLES),
  webhookUrl: z
    .url({ protocol: /^https?$/, error: 'it must be an http or https URL' })
    .max(MAX_URL_LENGTH, `it is over the limit of ${MAX_URL_LENGTH} characters`)
    .nullish(),
})
export type NewRobot = z.infer<typeof newRobot>

/** A robot's token is a way into the wave, so whoever is given one needs the permission to join waves. */
export const ROBOT_ROUTES = {
  'POST /waves/:wave/robots': {
    id: 'addARobot',
    summary: 'Add a robot',
    description: 'Its token and secret are shown only here.',
    access: 'owner',
    permission: 'join',
    body: newRobot,
    answer: robot.extend(credentials.shape),
    status: 201,
  },
  'GET /waves/:wave/robots': {
    id: 'listTheRobots',
    summary: 'List the robots',
    access: 'owner',
    answer: listOf(robot),
  },
  'POST /waves/:wave/robots/:robot/credentials': {
    id: 'replaceARobotTokenAndSecret',
    summary: "Replace a robot's token and secret",
    description: 'The old ones end at once, and the caller becomes its maker.',
    access: 'owner',
    permission: 'join',
    answer: credentials,
    status: 201,
  },
  'POST /waves/:wave/robots/:robot/webhook/enable': {
    id: 'enableARobotWebhook',
    summary: "Turn a robot's webhook on again",
    description: 'What was waiting is sent at once, even during a wait that the endpoint asked for.',
    access: 'owner',
  },
  'DELETE /waves/:wave/robots/:robot': {
    id: 'removeARobot',
    summary: 'Remove a robot',
    description: 'Its token ends, and the events that were waiting for it are dropped.',
    access: 'owner',
  },
} as const satisfies Routes
