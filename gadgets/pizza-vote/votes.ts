import type { Participant, State } from 'wavehost/sdk'

export const CHOICES = [1, 2, 3, 4] as const

/** How many pizzas someone wants. No vote, or anything that is not one of the choices, counts as 0. */
export function voteOf(state: State, { id }: Participant): number {
  return CHOICES.find((choice) => String(choice) === state.get(id)) ?? 0
}

/** Counts only current participants, so the vote of someone who has left is ignored. */
export function totalOf(state: State, participants: readonly Participant[]): number {
  return participants.reduce((total, participant) => total + voteOf(state, participant), 0)
}

export function pizzas(count: number): string {
  return count === 1 ? '1 pizza' : `${count} pizzas`
}
