// Sealed rounds. What everyone may know of one stands in the instance's state, under keys that only the server
// writes, so that it is stored, played back and exported like the rest. An answer stays in its writer's private
// state until the round is closed.
import { Refusal } from './refusal.ts'
import { checkRole } from './roles.ts'
import type { Delta } from './state.ts'
import type { Writer } from './write-rules.ts'

export const REVEALS = ['names', 'tally'] as const
export type Reveal = (typeof REVEALS)[number]

/** An answer's choices, as JSON in UTF-16 code units. */
const MAX_ANSWER_LENGTH = 2000

/** What is fixed when a round is opened. */
export interface Terms {
  /** What closing it shows. */
  reveal: Reveal
  /** How many choices an answer may hold. A tally cannot tell afterwards who made too many. */
  mostChoices?: number
}

export function isTerms(terms: { reveal?: unknown; mostChoices?: unknown }): terms is Terms {
  const { reveal, mostChoices = 1 } = terms
  return REVEALS.includes(reveal as Reveal) && Number.isSafeInteger(mostChoices) && Number(mostChoices) > 0
}

/** A question that people answer in secret. */
export interface Round extends Terms {
  /** Counts up from 1 in each instance. */
  number: number
  isOpen: boolean
  /** The ids of those who have answered. */
  answered: string[]
  /** The viewer's own answer. A closed tally forgets it. */
  mine?: string[]
  /** Once it is closed: how many chose each choice. */
  tally?: Map<string, number>
  /** Once it is closed, if it reveals names: each answer, by participant id. */
  answers?: Map<string, string[]>
}

const PREFIX = '\u0000round:'
const ROUND_KEY = /^(\d{1,9})(?::(by|tally):(.+))?$/s

export function isRoundKey(key: string): boolean {
  return key.startsWith(PREFIX)
}

/** The participant whose answer a key of the state speaks of. */
export function answererOf(key: string): string | undefined {
  const [, , part, id] = (isRoundKey(key) && ROUND_KEY.exec(key.slice(PREFIX.length))) || []
  return part === 'by' ? id : undefined
}

/** An answer's key in a private state. It names the terms, so that it counts under no others than its writer saw. */
export function sealedKeyOf({ number, reveal }: Pick<Round, 'number' | 'reveal'>): string {
  return `${PREFIX}${number}:${reveal}`
}

function choicesIn(json: string | null | undefined): string[] | undefined {
  try {
    const choices: unknown = JSON.parse(json ?? '')
    return Array.isArray(choices) && choices.every((each) => typeof each === 'string') ? choices : undefined
  } catch {
    return undefined
  }
}

type Entries = Iterable<readonly [key: string, value: string | null, ...unknown[]]>

/** The rounds of a state, oldest first, as someone with this private state sees them. An import may hold anything. */
export function roundsIn(state: Entries, viewerId = '', personal?: ReadonlyMap<string, string>): Round[] {
  const rounds = new Map<string, Round>()
  const parts: Array<[number: string, part: string, name: string, value: string]> = []
  for (const [key, value] of state) {
    const [, number, part, name = ''] = (isRoundKey(key) && ROUND_KEY.exec(key.slice(PREFIX.length))) || []
    if (!number || value === null) continue
    if (part) parts.push([number, part, name, value])
    else rounds.set(number, roundOf(Number(number), value))
  }
  for (const [number, part, name, value] of parts.sort((a, b) => (a[2] < b[2] ? -1 : 1))) {
    const round = rounds.get(number)
    if (round) addPart(round, part, name, choicesIn(value))
  }
  for (const round of rounds.values())
    round.mine = round.isOpen ? choicesIn(personal?.get(sealedKeyOf(round))) : round.answers?.get(viewerId)
  return [...rounds.values()].sort((a, b) => a.number - b.number)
}

function headingOf(phase: 'open' | 'closed', { reveal, mostChoices = 0 }: Terms): string {
  return `${phase} ${reveal}${mostChoices > 0 ? ` ${mostChoices}` : ''}`
}

function roundOf(number: number, heading: string): Round {
  const [phase, reveal, most] = heading.split(' ')
  const round: Round = {
    number,
    reveal: reveal === 'tally' ? reveal : 'names',
    isOpen: phase === 'open',
    answered: [],
  }
  if (Number(most) > 0) round.mostChoices = Number(most)
  if (!round.isOpen) round.tally = new Map()
  if (!round.isOpen && round.reveal === 'names') round.answers = new Map()
  return round
}

function addPart(
  { answered, answers, tally }: Round,
  part: string,
  name: string,
  value: string[] = [],
): void {
  if (part === 'by') answered.push(name)
  if (part === 'by') answers?.set(name, value)
  else if (value[0] !== undefined) tally?.set(value[0], Number(value[1]) || 0)
}

/** There is at most one, so that the terms on the gadget's card are those of any answer. */
export function openRoundIn(rounds: readonly Round[]): Round | undefined {
  return rounds.findLast(({ isOpen }) => isOpen)
}

/** The delta that opens the next round. */
export function deltaToOpen(rounds: readonly Round[], terms: Terms, writer: Writer): Delta {
  checkRole(writer.role, 'editor')
  if (openRoundIn(rounds)) throw new Refusal('conflict', 'A round is open already, so close it first.')
  return [[`${PREFIX}${(rounds.at(-1)?.number ?? 0) + 1}`, headingOf('open', terms)]]
}

/** Checks an answer, or with `null` its withdrawal. Returns the delta that tells others of it, and no more. */
export function deltaToAnswer(
  rounds: readonly Round[],
  key: string,
  json: string | null,
  writer: Writer,
): Delta {
  checkRole(writer.role, 'contributor')
  const round = openRoundIn(rounds)
  if (!round || key !== sealedKeyOf(round)) throw noOpenRound()
  if (json !== null && json.length > MAX_ANSWER_LENGTH)
    throw new Refusal('tooLarge', 'That is over the sealed answer limit of 2,000 characters.')
  if (json !== null && !choicesIn(json)) throw new Refusal('malformed', 'An answer is a list of strings.')
  const { mostChoices = Number.POSITIVE_INFINITY } = round
  if (new Set(choicesIn(json)).size > mostChoices)
    throw new Refusal(
      'tooLarge',
      `That is over this round's limit of ${mostChoices} ${mostChoices === 1 ? 'choice' : 'choices'}.`,
    )
  if (round.answered.includes(writer.id) === (json !== null)) return []
  return [[`${PREFIX}${round.number}:by:${writer.id}`, json === null ? null : '']]
}

export function noOpenRound(): Refusal {
  return new Refusal('conflict', 'That round is not open.')
}

export function deltaToWithdrawAll({ number, answered }: Round): Delta {
  return answered.map((id) => [`${PREFIX}${number}:by:${id}`, null])
}

/** The delta that reveals a round. It is sorted, so that its order does not say who chose what. */
export function deltaToClose(round: Round, sealed: ReadonlyMap<string, string>, writer: Writer): Delta {
  checkRole(writer.role, 'editor')
  const key = `${PREFIX}${round.number}`
  const delta = new Map(deltaToWithdrawAll(round))
  const tally = new Map<string, number>()
  for (const [id, json] of [...sealed].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const choices = [...new Set(choicesIn(json))]
    delta.set(`${key}:by:${id}`, round.reveal === 'names' ? JSON.stringify(choices) : '')
    for (const choice of choices) tally.set(choice, (tally.get(choice) ?? 0) + 1)
  }
  for (const [index, choice] of [...tally.keys()].sort().entries())
    delta.set(`${key}:tally:${index}`, JSON.stringify([choice, String(tally.get(choice))]))
  return [...delta, [key, headingOf('closed', round)]]
}
