// What the gadgets that ask a question know of those who answer it.
import type { Gadget, Participant, Shape } from 'wavehost/sdk'

/** `undefined` stands for someone who has left the wave since. */
export type Voter = Participant | undefined

export function votersOf({ participants }: Gadget, ids: readonly string[]): Voter[] {
  const byId = new Map(participants.map((person) => [person.id, person]))
  return ids.map((id) => byId.get(id))
}

/** Those who could answer and have not. Nobody waits for a viewer. */
export function pendingVoters({ participants }: Gadget, hasAnswered: (id: string) => boolean): Participant[] {
  return participants.filter(({ id, role }) => role !== 'viewer' && !hasAnswered(id))
}

/** Text that a field with this `maxlength` could have held. */
export function textUpTo(length: number): Shape<string> {
  return (value): value is string => typeof value === 'string' && value.length <= length
}

/** A number with its noun, which must take a plain s. */
export function pluralise({ locale }: Gadget, count: number, noun: string): string {
  return `${count.toLocaleString(locale)} ${noun}${count === 1 ? '' : 's'}`
}
