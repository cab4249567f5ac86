import type { VNode } from 'preact'
import type { Round } from 'wavehost/sdk'
import { useGadget } from 'wavehost/sdk/preact'
import { VoterName } from '../parts/ballot.tsx'
import { votersOf } from '../parts/voters.ts'
import { type Card, cardIn, DECK } from './deck.ts'
import { type Game, playsIn } from './game.ts'

function CardSymbol({ sign, meaning }: { sign: string; meaning: string }): VNode {
  return (
    <span role="img" aria-label={meaning}>
      {sign}
    </span>
  )
}

function CardFace({ card }: { card: Card | undefined }): VNode {
  if (card === undefined) return <CardSymbol sign="–" meaning="No valid card" />
  if (card === '?') return <CardSymbol sign="?" meaning="Not sure" />
  if (card !== 'coffee') return <span>{card}</span>
  return (
    <svg role="img" aria-label="Coffee break" viewBox="0 0 24 24" width="24" height="24">
      <path d="M4 10h13v5a5 5 0 0 1-5 5H9a5 5 0 0 1-5-5zm13 1h1.500a2.500 2.500 0 0 1 0 5H17M8 4v3m5-3v3" />
    </svg>
  )
}

/** The deck, from which the viewer plays. */
export function Hand({ game, round }: { game: Game; round: Round }): VNode {
  const mine = cardIn(round.mine)
  return (
    <fieldset class="hand">
      <legend class="hint">Your card</legend>
      {DECK.map((card) => (
        <label key={card} class="pick">
          <input type="radio" name="card" checked={card === mine} onChange={() => game.play(card)} />
          <CardFace card={card} />
        </label>
      ))}
    </fieldset>
  )
}

/** The cards that have been played: face down while the round is open, then face up in order. */
export function PlayedCards({ round }: { round: Round }): VNode | null {
  const gadget = useGadget()
  const plays = round.isOpen ? round.answered.map((id) => ({ id, card: undefined })) : playsIn(round)
  const players = votersOf(
    gadget,
    plays.map(({ id }) => id),
  )
  return plays.length === 0 ? null : (
    <ul class="table" aria-label="Cards played">
      {plays.map(({ id, card }, index) => (
        <li key={id}>
          <span class="player">
            <VoterName voter={players[index]} size={20} />
          </span>
          {round.isOpen ? (
            <span class="card down" role="img" aria-label="Face down" />
          ) : (
            <span class="card">
              <CardFace card={card} />
            </span>
          )}
        </li>
      ))}
    </ul>
  )
}
