import type { VNode } from 'preact'
import { renderGadget, useGadget } from 'wavehost/sdk/preact'
import { Person } from '../parts/people.tsx'
import { CHOICES, pizzas, totalOf, voteOf } from './votes.ts'

function Ballot(): VNode {
  const gadget = useGadget()
  const { state, viewer } = gadget
  const mine = voteOf(state, viewer)
  const mayVote = gadget.canWrite(viewer.id)
  const vote = (choice: string | null): void => void gadget.submitDelta({ [viewer.id]: choice })

  return (
    <fieldset disabled={!mayVote}>
      <legend>{mayVote ? 'How many pizzas do you want?' : 'You are watching this vote.'}</legend>
      <div class="choices">
        {CHOICES.map((choice) => (
          <label key={choice}>
            <input
              type="radio"
              name="pizzas"
              checked={choice === mine}
              onChange={() => vote(String(choice))}
            />
            {pizzas(choice)}
          </label>
        ))}
      </div>
      <button type="button" class="quiet" disabled={mine === 0} onClick={() => vote(null)}>
        Withdraw my vote
      </button>
    </fieldset>
  )
}

function PizzaVote(): VNode {
  const { state, participants, viewer } = useGadget()
  return (
    <main>
      <Ballot />
      <p role="status">
        To sum it up, we will need: <strong>{pizzas(totalOf(state, participants))}</strong>
      </p>
      <ul aria-label="Votes">
        {participants.map((participant) => (
          <li key={participant.id} class={voteOf(state, participant) > 0 ? 'voted' : undefined}>
            <Person person={participant} />
            {participant.id === viewer.id && <small>you</small>}
            <b>{voteOf(state, participant)}</b>
          </li>
        ))}
      </ul>
    </main>
  )
}

void renderGadget(<PizzaVote />, document.body)
