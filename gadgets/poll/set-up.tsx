import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import { Heading, takeFocus } from '../parts/ballot.tsx'
import { pluralise } from '../parts/voters.ts'
import { MAX_OPTION_LENGTH, MAX_OPTIONS, MAX_QUESTION_LENGTH, validationError } from './definition.ts'
import type { Poll } from './poll.ts'

/** There is always an empty field at the end, so that the list grows as it is typed. */
function withBlankOption(options: string[]): string[] {
  return options.at(-1) && options.length < MAX_OPTIONS ? [...options, ''] : options
}

/** The form in which an editor writes a poll. It starts from the current poll, if there is one. */
export function SetUp({ poll, onDone }: { poll: Poll; onDone(): void }): VNode {
  const gadget = useGadget()
  const [definition] = useState(poll.definition)
  const [question, setQuestion] = useState(definition?.question ?? '')
  const [options, setOptions] = useState(withBlankOption(definition?.options ?? ['', '']))
  const [isMultiple, setIsMultiple] = useState(definition?.isMultiple ?? false)
  const [wantsSecret, setWantsSecret] = useState(definition?.round !== undefined)
  const [hasTried, setHasTried] = useState(false)

  const hasRound = poll.openRound() !== undefined
  const votes = poll.status().voters.length
  const filled = options.map((option) => option.trim()).filter(Boolean)
  const content = { question: question.trim(), options: filled, isMultiple }
  const error = validationError(content)

  function start(event: Event): void {
    event.preventDefault()
    setHasTried(true)
    if (error) return
    void poll.start(content, wantsSecret || hasRound)
    onDone()
  }

  return (
    <form class="stack" onSubmit={start}>
      <Heading>Set up the poll</Heading>
      <label class="field">
        <span>Question</span>
        <input
          ref={definition && takeFocus}
          maxLength={MAX_QUESTION_LENGTH}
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
            maxLength={MAX_OPTION_LENGTH}
            value={option}
            onInput={({ currentTarget }) =>
              setOptions(withBlankOption(options.with(index, currentTarget.value)))
            }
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
      {hasTried && error && (
        <p role="alert" class="notice warning">
          {error}
        </p>
      )}
      {(votes > 0 || !poll.canStart()) && (
        <p role="alert" class="notice warning">
          {poll.canStart()
            ? `This replaces the present poll and its ${pluralise(gadget, votes, 'vote')}.`
            : 'Voting has begun, so this poll must be closed before another can start.'}
        </p>
      )}
      <div class="row">
        <button type="submit" class="primary" disabled={!poll.canStart()}>
          Start the poll
        </button>
        {poll.definition() && (
          <button type="button" class="quiet" onClick={onDone}>
            Cancel
          </button>
        )}
      </div>
    </form>
  )
}
