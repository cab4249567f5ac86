import { z } from 'zod'
import { REVEALS } from '../rounds.ts'
import type { Routes } from './declaration.ts'
import { listOf } from './fields.ts'

const reveal = z.enum(REVEALS)
const choices = z.array(z.string())

const round = z
  .object({
    number: z.int(),
    reveal,
    mostChoices: z.int().optional(),
    isOpen: z.boolean(),
    answered: z.array(z.string()).describe('The ids of those who have answered.'),
    mine: choices.optional().describe("The caller's own answer. A closed tally forgets it."),
    tally: z.record(z.string(), z.number()).optional().describe('Once it is closed: how many chose each.'),
    answers: z
      .record(z.string(), choices)
      .optional()
      .describe('Once it is closed, if it reveals names: the answers by id.'),
  })
  .meta({ id: 'Round' })

export const ROUND_ROUTES = {
  'GET /waves/:wave/gadgets/:instance/rounds': {
    id: 'listTheSealedRounds',
    summary: 'List the sealed rounds',
    description: 'Oldest first.',
    access: 'viewer',
    answer: listOf(round),
  },
  'POST /waves/:wave/gadgets/:instance/rounds': {
    id: 'openARound',
    summary: 'Open a round',
    description: '409 if one is open.',
    access: 'editor',
    body: z.strictObject({ reveal, mostChoices: z.int().min(1).optional() }),
    answer: z.object({ number: z.int() }),
    status: 201,
  },
  'PUT /waves/:wave/gadgets/:instance/rounds/:number/answer': {
    id: 'answerARound',
    summary: 'Answer a round',
    description:
      '`null` for `choices` withdraws the answer. 409 unless that round is open with that `reveal`.',
    access: 'contributor',
    body: z.object({ reveal, choices: choices.nullable() }),
  },
  'POST /waves/:wave/gadgets/:instance/rounds/:number/close': {
    id: 'closeARound',
    summary: 'Close a round',
    access: 'editor',
  },
} as const satisfies Routes
