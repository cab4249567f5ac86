import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Round } from 'wavehost/sdk'
import { useGadget, useShared } from 'wavehost/sdk/preact'
import { Heading, ReadOnlyNotice, renderBallot, VoterSection } from '../parts/ballot.tsx'
import { isEditor } from '../parts/people.tsx'
import { pendingVoters, pluralise } from '../parts/voters.ts'
import { Hand, PlayedCards } from './cards.tsx'
import { describe } from './deck.ts'
import { type Game, gameOf, MAX_STORY_LENGTH, summaryOf } from './game.ts'

const ROUNDS_AT_A_TIME = 10

function titleOf(game: Game, round: Round): string {
  return game.storyOf(round) || `Round ${round.number}`
}

function OpenRound({ game, round }: { game: Game; round: Round }): VNode {
  const gadget = useGadget()
  const missing = pendingVoters(gadget, (id) => round.answered.includes(id))
  return (
    <>
      {gadget.canWrite() ? <Hand game={game} round={round} /> : <ReadOnlyNotice />}
      <PlayedCards round={round} />
      <VoterSection caption="Still to play" voters={missing} />
      <div class="row">
        {isEditor(gadget) && (
          <button type="button" class={missing.length === 0 ? 'primary' : undefined} onClick={game.reveal}>
            Reveal the cards
          </button>
        )}
        {gadget.canWrite() && round.mine && (
          <button type="button" class="quiet" onClick={() => game.play(undefined)}>
            Take my card back
          </button>
        )}
      </div>
    </>
  )
}

/** Where an editor starts a round: on a new story, or on that of the last round again. */
function StartRoundForm({ game, last }: { game: Game; last: Round | undefined }): VNode {
  const [story, setStory] = useState('')
  // The host shows any refusal, and the form keeps its text.
  const start = (name: string): void => void game.start(name).catch(() => {})
  const submit = (event: Event): void => {
    event.preventDefault()
    start(story)
  }
  return (
    <form class="row dealing" onSubmit={submit}>
      <label class="field">
        <span>{last ? 'Next story' : 'Story'}</span>
        <input
          placeholder="What is to be estimated?"
          maxLength={MAX_STORY_LENGTH}
          value={story}
          onInput={({ currentTarget }) => setStory(currentTarget.value)}
        />
      </label>
      <button type="submit" class="primary">
        Start the round
      </button>
      {last && (
        <button type="button" onClick={() => start(game.storyOf(last))}>
          Vote again
        </button>
      )}
    </form>
  )
}

function EarlierRounds({ game, rounds }: { game: Game; rounds: Round[] }): VNode {
  const { locale } = useGadget()
  const [shown, setShown] = useState(ROUNDS_AT_A_TIME)
  return (
    <section class="earlier">
      <h2 class="hint">Earlier rounds</h2>
      <ol aria-label="Earlier rounds">
        {rounds
          .slice(-shown)
          .reverse()
          .map((round) => (
            <li key={round.number}>
              <bdi>{titleOf(game, round)}</bdi> <span class="hint">{describe(summaryOf(round), locale)}</span>
            </li>
          ))}
      </ol>
      {rounds.length > shown && (
        <button type="button" class="quiet" onClick={() => setShown(shown + ROUNDS_AT_A_TIME)}>
          Show older rounds
        </button>
      )}
    </section>
  )
}

function Status({ round }: { round: Round | undefined }): VNode {
  const gadget = useGadget()
  if (round && !round.isOpen) {
    const summary = summaryOf(round)
    return (
      <p role="status" class={`notice verdict ${summary.kind}`}>
        {describe(summary, gadget.locale)}
      </p>
    )
  }
  const idle = isEditor(gadget)
    ? 'Name a story. Everyone then plays a card, face down until you reveal them.'
    : 'The cards are dealt when an editor starts a round.'
  return (
    <p role="status" class="hint">
      {round ? `${pluralise(gadget, round.answered.length, 'card')} on the table.` : idle}
    </p>
  )
}

function PlanningPoker(): VNode {
  const gadget = useGadget()
  const game = useShared(gameOf)
  const rounds = game.rounds()
  const round = rounds.at(-1)
  return (
    <main>
      <Heading>{round ? titleOf(game, round) : 'No story yet'}</Heading>
      <Status round={round} />
      {round && (round.isOpen ? <OpenRound game={game} round={round} /> : <PlayedCards round={round} />)}
      {isEditor(gadget) && !round?.isOpen && <StartRoundForm game={game} last={round} />}
      {rounds.length > 1 && <EarlierRounds game={game} rounds={rounds.slice(0, -1)} />}
    </main>
  )
}

renderBallot(<PlanningPoker />)
