import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import { Heading, takeFocus } from '../parts/ballot.tsx'
import { counted } from '../parts/voters.ts'
import type { Poll } from './poll.ts'
import { flawIn, LONGEST_OPTION, LONGEST_QUESTION, MOST_OPTIONS } from './terms.ts'

/** There is always an empty field at the end, so that the list grows as it is typed. */
function withSpare(options: string[]): string[] {
  return options.at(-1) && options.length < MOST_OPTIONS ? [...options, ''] : options
}

/** The form in which an editor words a poll. It starts from the present one, if there is one. */
export function SetUp({ poll, onDone }: { poll: Poll; onDone(): void }): VNode {
  const gadget = useGadget()
  const [terms] = useState(poll.terms)
  const [question, setQuestion] = useState(terms?.question ?? '')
  const [options, setOptions] = useState(withSpare(terms?.options ?? ['', '']))
  const [isMultiple, setIsMultiple] = useState(terms?.isMultiple ?? false)
  const [wantsSecret, setWantsSecret] = useState(terms?.round !== undefined)
  const [hasTried, setHasTried] = useState(false)

  const hasRound = poll.openRound() !== undefined
  const votes = poll.standing().voters.length
  const filled = options.map((option) => option.trim()).filter(Boolean)
  const wording = { question: question.trim(), options: filled, isMultiple }
  const flaw = flawIn(wording)

  function start(event: Event): void {
    event.preventDefault()
    setHasTried(true)
    if (flaw) return
    void poll.start(wording, wantsSecret || hasRound)
    onDone()
  }

  return (
    <form class="stack" onSubmit={start}>
      <Heading>Set up the poll</Heading>
      <label class="field">
        <span>Question</span>
        <input
          ref={terms && takeFocus}
          maxLength={LONGEST_QUESTION}
          value={question}
          onInput={({ currentTarget }) => setQuestion(currentTarget.value)}
        />
      </label>
      <fieldset class="field">
        <legend>Options</legend>
        {options.map((option, index) => (
          <input
            key={index}
            aria-label={`Option ${index + 1}`}
            placeholder={index < 2 ? `Option ${index + 1}` : 'Another option, if you like'}
            maxLength={LONGEST_OPTION}
            value={option}
            onInput={({ currentTarget }) => setOptions(withSpare(options.with(index, currentTarget.value)))}
          />
        ))}
      </fieldset>
      <div>
        <label class="tick">
          <input
            type="checkbox"
            checked={isMultiple}
            disabled={hasRound}
            onChange={() => setIsMultiple(!isMultiple)}
          />
          People may choose several
        </label>
        <label class="tick">
          <input
            type="checkbox"
            checked={wantsSecret || hasRound}
            disabled={hasRound}
            onChange={() => setWantsSecret(!wantsSecret)}
          />
          Secret ballot
        </label>
        <p class="hint">
          {wantsSecret || hasRound
            ? 'Everyone sees who has voted, and only the totals once you close the poll.'
            : 'Without it, everyone sees who chose what as the votes come in.'}
        </p>
      </div>
      {hasTried && flaw && (
        <p role="alert" class="notice warning">
          {flaw}
        </p>
      )}
      {(votes > 0 || !poll.canStart()) && (
        <p role="alert" class="notice warning">
          {poll.canStart()
            ? `This replaces the present poll and its ${counted(gadget, votes, 'vote')}.`
            : 'Voting has begun, so this poll must be closed before another can start.'}
        </p>
      )}
      <div class="row">
        <button type="submit" class="primary" disabled={!poll.canStart()}>
          Start the poll
        </button>
        {poll.terms() && (
          <button type="button" class="quiet" onClick={onDone}>
            Cancel
          </button>
        )}
      </div>
    </form>
  )
}
