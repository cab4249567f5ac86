import { render, type VNode } from 'preact'
import { connect, type Gadget } from '../../sdk/index.ts'
import { CHOICES, pizzas, totalOf, voteOf } from './votes.ts'

function Ballot({ gadget }: { gadget: Gadget }): VNode {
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
      <button type="button" disabled={mine === 0} onClick={() => vote(null)}>
        Withdraw my vote
      </button>
    </fieldset>
  )
}

function PizzaVote({ gadget }: { gadget: Gadget }): VNode {
  const { state, participants, viewer } = gadget
  return (
    <main>
      <Ballot gadget={gadget} />
      <p role="status">
        To sum it up, we will need: <strong>{pizzas(totalOf(state, participants))}</strong>
      </p>
      <ul aria-label="Votes">
        {participants.map((participant) => (
          <li key={participant.id} class={voteOf(state, participant) > 0 ? 'voted' : undefined}>
            <img src={participant.avatar} alt="" width="28" height="28" loading="lazy" />
            <bdi>{participant.name}</bdi>
            {participant.id === viewer.id && <small>you</small>}
            <b>{voteOf(state, participant)}</b>
          </li>
        ))}
      </ul>
    </main>
  )
}

void connect().then((gadget) => {
  const draw = (): void => render(<PizzaVote gadget={gadget} />, document.body)
  gadget.onState(draw)
  gadget.onParticipants(draw)
})
