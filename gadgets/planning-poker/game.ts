import { type Gadget, type Round, sharedMap } from 'wavehost/sdk'
import { textUpTo } from '../parts/voters.ts'
import { type Card, cardIn, DECK, type EstimateSummary, summarise } from './deck.ts'

export const MAX_STORY_LENGTH = 200

export interface Play {
  id: string
  /** Absent if the answer was not a valid card. */
  card?: Card
}

export interface Game {
  /** Oldest first. A closed round that revealed no names has no cards to show, and is left out. */
  rounds(): Round[]
  /** Empty if the round was given no name. */
  storyOf(round: Round): string
  start(story: string): Promise<void>
  /** `undefined` takes the viewer's card back. */
  play(card: Card | undefined): void
  reveal(): void
}

/** The cards of a revealed round, lowest first. */
export function playsIn({ answers }: Round): Play[] {
  const rank = ({ card }: Play): number => (card ? DECK.indexOf(card) : DECK.length)
  return [...(answers ?? [])]
    .map(([id, answer]) => ({ id, card: cardIn(answer) }))
    .sort((a, b) => rank(a) - rank(b))
}

export function summaryOf(round: Round): EstimateSummary {
  return summarise(playsIn(round).map(({ card }) => card))
}

export function gameOf(gadget: Gadget): Game {
  const stories = sharedMap(gadget, 'story', textUpTo(MAX_STORY_LENGTH))
  return {
    rounds: () => gadget.rounds.filter(({ isOpen, answers }) => isOpen || answers),
    storyOf: ({ number }) => stories.get(String(number))?.trim() ?? '',
    // The round is opened before its story is saved, so an editor who is late or offline cannot rename another's round.
    async start(story) {
      const next = String((gadget.rounds.at(-1)?.number ?? 0) + 1)
      // A duplicated wave copies the stories but not the rounds, so a stale story may have this number.
      if (stories.entries.has(next)) void stories.set(next, undefined)
      await gadget.openRound('names')
      await stories.set(String(gadget.rounds.at(-1)?.number), story.trim() || undefined)
    },
    play: (card) => void gadget.answerRound(card ? [card] : null),
    reveal: () => void gadget.closeRound(),
  }
}
