import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget, useShared } from 'wavehost/sdk/preact'
import { ReadOnlyNotice, renderBallot, takeFocus, VoterSection } from '../parts/ballot.tsx'
import { Person } from '../parts/people.tsx'
import { Question } from '../parts/question.tsx'
import { type Answer, type Answers, answersOf, CHOICES, type Choice, MAX_NOTE_LENGTH } from './answers.ts'

const LABELS = { yes: 'Yes', no: 'No', maybe: 'Maybe' }
const COLLAPSED_LENGTH = 8

function Note({ answers, mine }: { answers: Answers; mine: Answer }): VNode {
  const [draft, setDraft] = useState<string>()
  if (draft === undefined) {
    return (
      <div class="row">
        <button type="button" class="quiet" onClick={() => setDraft(mine.note ?? '')}>
          {mine.note ? 'Edit my note' : 'Add a note'}
        </button>
        <button type="button" class="quiet" onClick={answers.withdraw}>
          Withdraw my answer
        </button>
      </div>
    )
  }
  const save = (event: Event): void => {
    event.preventDefault()
    answers.annotate(draft)
    setDraft(undefined)
  }
  return (
    <form class="row" onSubmit={save}>
      <input
        ref={takeFocus}
        aria-label="Your note"
        placeholder="A short note"
        maxLength={MAX_NOTE_LENGTH}
        value={draft}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onKeyDown={({ key }) => key === 'Escape' && setDraft(undefined)}
      />
      <button type="submit" class="primary">
        Save note
      </button>
    </form>
  )
}

function Ballot({ answers }: { answers: Answers }): VNode {
  const mine = answers.mine()
  return (
    <>
      <fieldset class="choices" aria-label="Your answer">
        {CHOICES.map((choice) => (
          <label key={choice} class={`pick ${choice}`}>
            <input
              type="radio"
              name="answer"
              checked={choice === mine?.choice}
              onChange={() => answers.choose(choice)}
            />
            {LABELS[choice]}
          </label>
        ))}
      </fieldset>
      {mine && <Note answers={answers} mine={mine} />}
    </>
  )
}

function Group({ answers, choice }: { answers: Answers; choice: Choice }): VNode {
  const { locale } = useGadget()
  const [showsAll, setShowsAll] = useState(false)
  const members = answers.group(choice)
  const count = members.length.toLocaleString(locale)
  return (
    <section class={`group ${choice}`}>
      <h2>
        {LABELS[choice]} <b>{count}</b>
      </h2>
      {members.length === 0 && <p class="hint">Nobody</p>}
      <ul aria-label={LABELS[choice]}>
        {(showsAll ? members : members.slice(0, COLLAPSED_LENGTH)).map(({ person, note }) => (
          <li key={person.id}>
            <Person person={person} size={24} />
            {note && (
              <p class="hint" dir="auto">
                {note}
              </p>
            )}
          </li>
        ))}
      </ul>
      {members.length > COLLAPSED_LENGTH && (
        <button type="button" class="quiet" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : `Show all ${count}`}
        </button>
      )}
    </section>
  )
}

function YesNoMaybe(): VNode {
  const gadget = useGadget()
  const answers = useShared(answersOf)
  const counts = CHOICES.map((each) => `${answers.group(each).length.toLocaleString(gadget.locale)} ${each}`)
  return (
    <main>
      <Question fallback="Are you in?" />
      {gadget.canWrite() ? <Ballot answers={answers} /> : <ReadOnlyNotice />}
      <div class="groups">
        {CHOICES.map((choice) => (
          <Group key={choice} answers={answers} choice={choice} />
        ))}
      </div>
      <VoterSection caption="Not answered yet" voters={answers.pendingVoters()} />
      <p role="status" class="unseen">
        {counts.join(', ')}
      </p>
    </main>
  )
}

renderBallot(<YesNoMaybe />)
