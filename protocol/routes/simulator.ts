// What the simulator's page calls. Only `wavehost dev` serves these, so they are no part of the public API.

import { z } from 'zod'
import type { Routes } from './declaration.ts'
import { wholeNumber } from './fields.ts'
import { role } from './shapes.ts'

const simulatedPerson = z.object({ id: z.string(), name: z.string(), token: z.string() })
export type SimulatedPerson = z.infer<typeof simulatedPerson>

const loggedDelta = z.object({
  version: z.int(),
  author: z.string(),
  changes: z.array(z.tuple([z.string(), z.string().nullable()])),
})
export type LoggedDelta = z.infer<typeof loggedDelta>

const status = z.object({
  source: z.string().describe('The folder or file that is being watched.'),
  problem: z
    .string()
    .optional()
    .describe('Why the latest edit could not be loaded. The one before keeps running.'),
  warnings: z.array(z.string()),
  waveId: z.string().describe('A reset makes a new wave.'),
  people: z.array(simulatedPerson),
  deltas: z.array(loggedDelta).describe('The next page of those that follow the version `after`.'),
})
export type SimulatorStatus = z.infer<typeof status>

export const SIMULATOR_ROUTES = {
  'GET /simulator': {
    id: 'readTheSimulator',
    summary: 'Read the simulated wave',
    access: 'anyone',
    query: z.object({ after: wholeNumber.optional() }),
    answer: status,
  },
  'POST /simulator/reset': {
    id: 'resetTheSimulator',
    summary: 'Start with an empty state',
    access: 'anyone',
  },
  'POST /simulator/people': { id: 'addASimulatedPerson', summary: 'Add a person', access: 'anyone' },
  'PATCH /simulator/people/:id': {
    id: 'changeASimulatedRole',
    summary: "Change a person's role",
    access: 'anyone',
    body: z.object({ role }),
  },
} as const satisfies Routes
