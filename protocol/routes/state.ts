import { z } from 'zod'
import { quote, Refusal } from '../refusal.ts'
import type { Delta, Value } from '../state.ts'
import { wellFormed } from '../state.ts'
import type { Routes } from './declaration.ts'
import { listOf, wholeNumber } from './fields.ts'
import { stateEntry } from './shapes.ts'

/** JSON may spell one byte with six characters. */
const jsonExpansion = 6

/** Checks each value by hand, because `z.record` would drop the key `__proto__`. */
function toDelta(body: unknown): Delta {
  if (typeof body !== 'object' || body === null || Array.isArray(body))
    throw new Refusal('malformed', 'A delta is a JSON object of keys and values.')
  const delta = Object.entries(body)
  for (const [key, value] of delta) {
    if (typeof value !== 'string' && value !== null)
      throw new Refusal('malformed', `The value of ${quote(key)} must be a string, or null to delete it.`)
  }
  return [...new Map(wellFormed(delta))]
}

const delta = z
  .custom<Record<string, Value>>()
  .meta({ type: 'object', additionalProperties: { type: ['string', 'null'] } })
  .transform(toDelta)

const state = z.record(z.string(), z.string())
const atVersion = z.object({ at: wholeNumber.optional() })

export const STATE_ROUTES = {
  'GET /waves/:wave/gadgets/:instance/state': {
    id: 'readAStateNowOrAtAVersion',
    summary: 'Read a state, now or at a version',
    description: '`download=json` or `download=csv` makes it a file.',
    access: 'viewer',
    query: atVersion.extend({ download: z.enum(['json', 'csv']).optional() }),
    answer: state,
  },
  'PATCH /waves/:wave/gadgets/:instance/state': {
    id: 'submitADelta',
    summary: 'Submit a delta',
    description:
      '`null` deletes a key. It is answered once it is on disk, and wins over all that was saved before it.',
    access: 'contributor',
    // The wave's own limit on writes applies instead.
    rates: [],
    body: delta,
    bodyLimit: { limit: 'delta', jsonExpansion },
  },
  'GET /waves/:wave/gadgets/:instance/entries': {
    id: 'readAStateWithItsAuthors',
    summary: 'Read a state with its authors',
    description: 'It includes the keys of sealed rounds.',
    access: 'viewer',
    query: atVersion,
    answer: listOf(stateEntry),
  },
  'GET /waves/:wave/gadgets/:instance/private-state': {
    id: 'readTheCallerPrivateState',
    summary: "Read the caller's private state",
    access: 'viewer',
    answer: state,
  },
  'PATCH /waves/:wave/gadgets/:instance/private-state': {
    id: 'changeTheCallerPrivateState',
    summary: "Change the caller's private state",
    description: 'It answers with the whole of it.',
    access: 'viewer',
    rates: ['privateDeltas'],
    body: delta,
    bodyLimit: { limit: 'private', jsonExpansion },
    answer: state,
  },
} as const satisfies Routes
