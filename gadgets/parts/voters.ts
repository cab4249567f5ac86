// Voter lists and text functions, shared by the gadgets that ask a question.
import type { Gadget, Participant, Shape } from 'wavehost/sdk'

/** `undefined` stands for someone who has left the wave since. */
export type Voter = Participant | undefined

export function votersOf({ participants }: Gadget, ids: readonly string[]): Voter[] {
  const byId = new Map(participants.map((person) => [person.id, person]))
  return ids.map((id) => byId.get(id))
}

/** The participants who have not answered yet. Viewers cannot answer, so they are left out. */
export function pendingVoters({ participants }: Gadget, hasAnswered: (id: string) => boolean): Participant[] {
  return participants.filter(({ id, role }) => role !== 'viewer' && !hasAnswered(id))
}

/** The shape of a string of at most this length, measured as a field's `maxlength` is. */
export function textUpTo(length: number): Shape<string> {
  return (value): value is string => typeof value === 'string' && value.length <= length
}

/** A count and its noun, such as "2 votes". The noun's plural must be formed by adding s. */
export function pluralise({ locale }: Gadget, count: number, noun: string): string {
  return `${count.toLocaleString(locale)} ${noun}${count === 1 ? '' : 's'}`
}
