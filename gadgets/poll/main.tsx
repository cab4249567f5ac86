import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget, useShared } from 'wavehost/sdk/preact'
import { Heading, ReadOnlyNotice, renderBallot, VoterSection } from '../parts/ballot.tsx'
import { isEditor } from '../parts/people.tsx'
import { pendingVoters, pluralise, votersOf } from '../parts/voters.ts'
import { Controls } from './controls.tsx'
import type { PollDefinition } from './definition.ts'
import { Options } from './options.tsx'
import { type Poll, pollOf } from './poll.ts'
import { SetUp } from './set-up.tsx'
import type { PollStatus } from './status.ts'

const PHASES = {
  open: 'Names are shown.',
  closed: 'This poll is closed.',
  sealed: 'Secret ballot.',
  counted: 'This secret ballot is closed.',
  unopened: 'Voting starts when an editor opens it.',
  blocked: 'Voting is paused until an editor closes a sealed round that is not this poll’s.',
}

function TallyWarning({ status: { surplus = 0, late = 0, voters } }: { status: PollStatus }): VNode | null {
  const gadget = useGadget()
  if (late > 0)
    return <p class="hint">Not counted: {pluralise(gadget, late, 'vote')} cast or changed after closing.</p>
  if (surplus === 0) return null
  return surplus < 0 ? (
    <p class="hint">Not counted: {pluralise(gadget, -surplus, 'ballot')} for none of these options.</p>
  ) : (
    <p role="alert" class="notice warning">
      <strong>Do not rely on this result.</strong> It has {pluralise(gadget, voters.length + surplus, 'vote')}{' '}
      from {pluralise(gadget, voters.length, 'voter')}, so someone got round the rule of one choice each. The
      ballot is secret, so their votes cannot be taken out.
    </p>
  )
}

function Voting({
  poll,
  definition,
  onEdit,
}: {
  poll: Poll
  definition: PollDefinition
  onEdit(): void
}): VNode {
  const gadget = useGadget()
  const status = poll.status()
  const { phase, voters, mine } = status
  const isRunning = phase === 'open' || phase === 'sealed'
  const mayVote = isRunning && gadget.canWrite()
  const turnout = voters.length > 0 ? pluralise(gadget, voters.length, 'voter') : 'No votes'
  return (
    <>
      <Heading>{definition.question.trim() || 'Poll'}</Heading>
      <p role="status" class="hint">
        {mayVote && (definition.isMultiple ? 'Choose any number. ' : 'Choose one. ')}
        {PHASES[phase]}
        {isRunning ? ` ${turnout} so far.` : status.bars && ` ${turnout}.`}
      </p>
      <TallyWarning status={status} />
      <Options definition={definition} status={status} onVote={mayVote ? poll.vote : undefined} />
      {mayVote && mine.length > 0 && (
        <div class="row own">
          <button type="button" class="quiet" onClick={() => poll.vote([])}>
            Withdraw my vote
          </button>
          {phase === 'sealed' && <p class="hint">The others cannot see what you chose.</p>}
        </div>
      )}
      {isRunning && <ReadOnlyNotice />}
      {(phase === 'sealed' || phase === 'counted') && (
        <VoterSection caption="Voted" voters={votersOf(gadget, voters)} />
      )}
      {isRunning && (
        <VoterSection caption="Not voted yet" voters={pendingVoters(gadget, (id) => voters.includes(id))} />
      )}
      {isEditor(gadget) && <Controls poll={poll} status={status} onEdit={onEdit} />}
    </>
  )
}

function PollGadget(): VNode {
  const gadget = useGadget()
  const poll = useShared(pollOf)
  const [isEditing, setIsEditing] = useState(false)
  const definition = poll.definition()
  const edit = (): void => setIsEditing(true)

  // An editor who has begun to type keeps the form, even if another starts a poll meanwhile.
  if (isEditor(gadget) && (isEditing || (!definition && poll.canStart()))) {
    return (
      <main onInput={edit}>
        <SetUp poll={poll} onDone={() => setIsEditing(false)} />
      </main>
    )
  }
  return definition ? (
    <main>
      <Voting poll={poll} definition={definition} onEdit={edit} />
    </main>
  ) : (
    <main>
      <Heading>No question yet</Heading>
      <p class="hint">The poll starts when an editor has set it up.</p>
      {isEditor(gadget) && <Controls poll={poll} status={poll.status()} onEdit={edit} />}
    </main>
  )
}

renderBallot(<PollGadget />)
