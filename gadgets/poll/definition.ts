// What a poll asks, and which ballots answer it.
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

/** One value, so that two editors' polls are never mixed into one. */
export interface PollDefinition extends PollContent {
  id: string
  /** The number of the sealed round that is meant to take the votes. Without it they are cast in the open. */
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

/** Why this cannot be put to a vote, if it cannot. */
export function validationError({ question, options }: PollContent): string | undefined {
  if (!question) return 'Write a question.'
  if (options.length < 2) return 'Give at least two options.'
  if (new Set(options).size < options.length) return 'Two options are the same.'
  return undefined
}

/** A digest (32-bit FNV-1a) that changes with any word of the poll. */
export function stampOf({ id, question, options, isMultiple }: PollDefinition): string {
  let hash = 0x811c9dc5
  for (const letter of JSON.stringify([id, question, options, isMultiple]))
    hash = Math.imul(hash ^ (letter.codePointAt(0) as number), 0x01000193)
  return (hash >>> 0).toString(36)
}

/** What a ballot holds for each option. A mark has the stamp in it, so it counts only for what its voter read. */
export function marksOf(definition: PollDefinition): string[] {
  const stamp = stampOf(definition)
  return definition.options.map((_, index) => `${stamp}:${index}`)
}

/** The indexes of the options that a ballot chooses. One that breaks the poll's terms chooses none. */
export function chosenBy(ballot: readonly string[] = [], marks: string[], isMultiple: boolean): number[] {
  if (ballot.length > (isMultiple ? marks.length : 1)) return []
  const indexes = [...new Set(ballot)].map((mark) => marks.indexOf(mark))
  return indexes.includes(-1) ? [] : indexes
}
