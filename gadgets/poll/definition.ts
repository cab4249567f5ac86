// A poll's question and options, and how ballots are validated against them.
import { is } from 'wavehost/sdk'
import { textUpTo } from '../parts/voters.ts'

export const MAX_QUESTION_LENGTH = 200
export const MAX_OPTION_LENGTH = 100
export const MAX_OPTIONS = 20

export interface PollContent {
  question: string
  options: string[]
  isMultiple: boolean
}

/** Stored as one value, so that two editors' concurrent polls are never mixed. */
export interface PollDefinition extends PollContent {
  id: string
  /** The number of the sealed round that collects the votes. Without it, votes are public. */
  round?: number
}

const hasFields = is.object({
  id: textUpTo(40),
  question: textUpTo(MAX_QUESTION_LENGTH),
  options: is.array(textUpTo(MAX_OPTION_LENGTH)),
  isMultiple: is.boolean,
  round: is.optional(is.number),
})

export function isDefinition(value: unknown): value is PollDefinition {
  return (
    hasFields(value) &&
    value.options.length >= 2 &&
    value.options.length <= MAX_OPTIONS &&
    value.options.every((option) => option.trim() !== '')
  )
}

/** Why a poll cannot start with this content, or `undefined` if it can. */
export function validationError({ question, options }: PollContent): string | undefined {
  if (!question) return 'Write a question.'
  if (options.length < 2) return 'Give at least two options.'
  if (new Set(options).size < options.length) return 'Two options are the same.'
  return undefined
}

/** A poll's stamp: a hash (32-bit FNV-1a) of its id, question, options and kind of choice. */
export function stampOf({ id, question, options, isMultiple }: PollDefinition): string {
  let hash = 0x811c9dc5
  for (const letter of JSON.stringify([id, question, options, isMultiple]))
    hash = Math.imul(hash ^ (letter.codePointAt(0) as number), 0x01000193)
  return (hash >>> 0).toString(36)
}

/**
 * Each option's mark, the string that a ballot holds to choose it. It contains the stamp, so editing a poll voids its
 * votes.
 */
export function marksOf(definition: PollDefinition): string[] {
  const stamp = stampOf(definition)
  return definition.options.map((_, index) => `${stamp}:${index}`)
}

/** The indexes of the options that a ballot chooses. A ballot with too many marks, or an unknown one, chooses none. */
export function chosenBy(ballot: readonly string[] = [], marks: string[], isMultiple: boolean): number[] {
  if (ballot.length > (isMultiple ? marks.length : 1)) return []
  const indexes = [...new Set(ballot)].map((mark) => marks.indexOf(mark))
  return indexes.includes(-1) ? [] : indexes
}
