// A poll's phase and results, computed from its ballots or from its sealed round.
import type { Round } from 'wavehost/sdk'
import { chosenBy, marksOf, type PollDefinition } from './definition.ts'

export type Ballots = ReadonlyArray<{ id: string; marks: string[] }>

export interface Bar {
  count: number
  /** The ids of those who chose the option. A secret ballot has none. */
  voters: string[]
}

export interface PollStatus {
  /**
   * `open` and `closed` are for public votes, `sealed` and `counted` for a secret ballot. In `unopened` there is no
   * poll, or its sealed round has not been opened. In `blocked`, a round is open that is not this poll's.
   */
  phase: 'open' | 'closed' | 'sealed' | 'counted' | 'unopened' | 'blocked'
  /** The ids of those who have voted. */
  voters: string[]
  /** The indexes of the options that the viewer chose. */
  mine: number[]
  /** One for each option, once there is a result to show. */
  bars?: Bar[]
  /** In a closed poll with names: how many votes came or changed too late to count. */
  late?: number
  /** In a secret ballot of single choice: the votes counted, less the people who voted. It should be 0. */
  surplus?: number
}

export function publicVoteStatus(
  definition: PollDefinition,
  ballots: Ballots,
  viewerId: string,
): Omit<PollStatus, 'phase'> {
  const marks = marksOf(definition)
  const valid = new Map(
    ballots
      .map((ballot) => [ballot.id, chosenBy(ballot.marks, marks, definition.isMultiple)] as const)
      .filter(([, chosen]) => chosen.length > 0),
  )
  const bars = marks.map((_, index) => {
    const voters = [...valid].flatMap(([id, chosen]) => (chosen.includes(index) ? [id] : []))
    return { count: voters.length, voters }
  })
  return { voters: [...valid.keys()], mine: valid.get(viewerId) ?? [], bars }
}

/**
 * The server counts each string in an answer once, and limits a single-choice round to one string. A round that an
 * editor opened outside this gadget may lack that limit, so there can be more votes than voters.
 */
export function secretBallotStatus(
  definition: PollDefinition,
  { isOpen, answered, mine, tally }: Round,
): PollStatus {
  const marks = marksOf(definition)
  if (isOpen) return { phase: 'sealed', voters: answered, mine: chosenBy(mine, marks, definition.isMultiple) }
  // An imported tally may hold any number.
  const counts = marks.map((mark) =>
    Math.max(0, Math.min(Math.floor(tally?.get(mark) ?? 0), answered.length)),
  )
  return {
    phase: 'counted',
    voters: answered,
    mine: [],
    bars: counts.map((count) => ({ count, voters: [] })),
    surplus: definition.isMultiple ? 0 : counts.reduce((sum, count) => sum + count) - answered.length,
  }
}

/** What publishing the totals would give away, when this many have voted. */
export function privacyWarning(voters: number): string {
  if (voters === 0) return 'Nobody has voted yet.'
  if (voters === 1) return 'Only one person has voted, so the totals will show everyone how they voted.'
  if (voters === 2)
    return 'Only two people have voted, so each will know from the totals how the other voted.'
  if (voters < 5) return 'So few have voted that the totals may well give away who chose what.'
  return 'Everyone will see the totals, without names. If all chose alike, that tells how each voted.'
}
