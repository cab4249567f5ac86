import { type Gadget, is, type Round, sharedMap, sharedValue, together } from 'wavehost/sdk'
import {
  chosenBy,
  isDefinition,
  marksOf,
  type PollContent,
  type PollDefinition,
  stampOf,
} from './definition.ts'
import { type Ballots, type PollStatus, publicVoteStatus, secretBallotStatus } from './status.ts'

export interface Poll {
  definition(): PollDefinition | undefined
  status(): PollStatus
  /** The sealed round that is open, whether or not it is this poll's. */
  openRound(): Round | undefined
  /** Whether a new poll could start now. It cannot while a round is open, unless that is a secret one with no votes. */
  canStart(): boolean
  /** Replaces the poll. Votes cast before do not count in the new one. */
  start(content: PollContent, isSecret: boolean): Promise<void>
  /** Takes the indexes of options. With none, it withdraws the viewer's vote. */
  vote(chosen: readonly number[]): void
  close(): void
  reopen(): void
}

const isBallot = is.array(is.string)
const isCount = is.array(is.object({ id: is.string, marks: isBallot }))

export function pollOf(gadget: Gadget): Poll {
  const poll = sharedValue(gadget, 'poll', isDefinition)
  const votes = sharedMap(gadget, 'vote', isBallot)
  // People can always write their own votes, so closing takes a snapshot of them. It is stored under the closing
  // editor's own key, since duplicating a wave copies editor-only keys, and must not copy anyone's vote.
  const closed = sharedValue(gadget, 'closed', is.object({ stamp: is.string, by: is.string }))
  const counts = sharedMap(gadget, 'count', isCount)

  const openRound = (): Round | undefined => gadget.rounds.find(({ isOpen }) => isOpen)

  function liveBallots(definition: PollDefinition): Ballots {
    const marks = marksOf(definition)
    return gadget.participants
      .map(({ id }) => ({ id, marks: votes.get(id) ?? [] }))
      .filter((ballot) => chosenBy(ballot.marks, marks, definition.isMultiple).length > 0)
  }

  function status(): PollStatus {
    const definition = poll.value
    const round = gadget.rounds.find(
      ({ number, reveal }) => number === definition?.round && reveal === 'tally',
    )
    // While any round is open the card says that answers are sealed, so no vote may be taken in another way.
    if (openRound() && openRound() !== round) return { phase: 'blocked', voters: [], mine: [] }
    if (definition && round) return secretBallotStatus(definition, round)
    if (!definition || definition.round !== undefined) return { phase: 'unopened', voters: [], mine: [] }
    const count = closed.value?.stamp === stampOf(definition) ? counts.get(closed.value.by) : undefined
    if (!count)
      return { phase: 'open', ...publicVoteStatus(definition, liveBallots(definition), gadget.viewer.id) }
    // An editor could forge the snapshot, so a ballot in it counts only if it matches its voter's own key.
    const verified = count.filter(({ id, marks }) => String(marks) === String(votes.get(id)))
    const result = publicVoteStatus(definition, verified, gadget.viewer.id)
    const late = liveBallots(definition).filter(({ id }) => !result.voters.includes(id)).length
    return { phase: 'closed', ...result, late }
  }

  function canStart(): boolean {
    const round = openRound()
    return !round || (round.reveal === 'tally' && round.answered.length === 0)
  }

  return {
    definition: () => poll.value,
    status,
    openRound,
    canStart,
    async start(content, isSecret) {
      const { question, options } = content
      if (!canStart()) return
      const next = isSecret ? (gadget.rounds.at(-1)?.number ?? 0) + 1 : undefined
      const round = openRound()?.number ?? next
      const isMultiple = openRound() ? openRound()?.mostChoices !== 1 : content.isMultiple
      try {
        await poll.set({ id: gadget.newId(), question, options, isMultiple, round })
        if (isSecret && round === poll.value?.round && !openRound())
          await gadget.openRound('tally', isMultiple ? {} : { mostChoices: 1 })
      } catch {
        // The host shows the refusal. A poll that is left without its round shows a button to open one.
      }
    },
    vote(chosen) {
      if (!poll.value) return
      const { phase } = status()
      const ballot = marksOf(poll.value).filter((_, index) => chosen.includes(index))
      if (phase === 'sealed') void gadget.answerRound(ballot.length > 0 ? ballot : null)
      if (phase === 'open') void votes.set(gadget.viewer.id, ballot.length > 0 ? ballot : undefined)
    },
    close() {
      if (openRound()) return void gadget.closeRound()
      const definition = poll.value
      if (!definition) return
      void together(gadget, () => {
        void counts.set(gadget.viewer.id, [...liveBallots(definition)])
        void closed.set({ stamp: stampOf(definition), by: gadget.viewer.id })
      })
    },
    reopen: () => void closed.set(undefined),
  }
}
