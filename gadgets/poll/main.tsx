import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget, useShared } from 'wavehost/sdk/preact'
import { Heading, Roll, renderBallot, Watching } from '../parts/ballot.tsx'
import { isEditor } from '../parts/people.tsx'
import { awaited, counted, votersOf } from '../parts/voters.ts'
import { Controls } from './controls.tsx'
import { Options } from './options.tsx'
import { type Poll, pollOf } from './poll.ts'
import { SetUp } from './set-up.tsx'
import type { Standing } from './standing.ts'
import type { Terms } from './terms.ts'

const PHASES = {
  open: 'Names are shown.',
  closed: 'This poll is closed.',
  sealed: 'Secret ballot.',
  counted: 'This secret ballot is closed.',
  unopened: 'Voting starts when an editor opens it.',
  blocked: 'Voting is paused until an editor closes a sealed round that is not this poll’s.',
}

function Irregularity({ standing: { surplus = 0, late = 0, voters } }: { standing: Standing }): VNode | null {
  const gadget = useGadget()
  if (late > 0)
    return <p class="hint">Not counted: {counted(gadget, late, 'vote')} cast or changed after closing.</p>
  if (surplus === 0) return null
  return surplus < 0 ? (
    <p class="hint">Not counted: {counted(gadget, -surplus, 'ballot')} for none of these options.</p>
  ) : (
    <p role="alert" class="notice warning">
      <strong>Do not rely on this result.</strong> It has {counted(gadget, voters.length + surplus, 'vote')}{' '}
      from {counted(gadget, voters.length, 'voter')}, so someone got round the rule of one choice each. The
      ballot is secret, so their votes cannot be taken out.
    </p>
  )
}

function Voting({ poll, terms, onEdit }: { poll: Poll; terms: Terms; onEdit(): void }): VNode {
  const gadget = useGadget()
  const standing = poll.standing()
  const { phase, voters, mine } = standing
  const isRunning = phase === 'open' || phase === 'sealed'
  const mayVote = isRunning && gadget.canWrite()
  const turnout = voters.length > 0 ? counted(gadget, voters.length, 'voter') : 'No votes'
  return (
    <>
      <Heading>{terms.question.trim() || 'Poll'}</Heading>
      <p role="status" class="hint">
        {mayVote && (terms.isMultiple ? 'Choose any number. ' : 'Choose one. ')}
        {PHASES[phase]}
        {isRunning ? ` ${turnout} so far.` : standing.bars && ` ${turnout}.`}
      </p>
      <Irregularity standing={standing} />
      <Options terms={terms} standing={standing} onVote={mayVote ? poll.vote : undefined} />
      {mayVote && mine.length > 0 && (
        <div class="row own">
          <button type="button" class="quiet" onClick={() => poll.vote([])}>
            Withdraw my vote
          </button>
          {phase === 'sealed' && <p class="hint">The others cannot see what you chose.</p>}
        </div>
      )}
      {isRunning && <Watching />}
      {(phase === 'sealed' || phase === 'counted') && (
        <Roll caption="Voted" voters={votersOf(gadget, voters)} />
      )}
      {isRunning && <Roll caption="Not voted yet" voters={awaited(gadget, (id) => voters.includes(id))} />}
      {isEditor(gadget) && <Controls poll={poll} standing={standing} onEdit={onEdit} />}
    </>
  )
}

function PollGadget(): VNode {
  const gadget = useGadget()
  const poll = useShared(pollOf)
  const [isEditing, setIsEditing] = useState(false)
  const terms = poll.terms()
  const edit = (): void => setIsEditing(true)

  // An editor who has begun to type keeps the form, even if another starts a poll meanwhile.
  if (isEditor(gadget) && (isEditing || (!terms && poll.canStart()))) {
    return (
      <main onInput={edit}>
        <SetUp poll={poll} onDone={() => setIsEditing(false)} />
      </main>
    )
  }
  return terms ? (
    <main>
      <Voting poll={poll} terms={terms} onEdit={edit} />
    </main>
  ) : (
    <main>
      <Heading>No question yet</Heading>
      <p class="hint">The poll starts when an editor has set it up.</p>
      {isEditor(gadget) && <Controls poll={poll} standing={poll.standing()} onEdit={edit} />}
    </main>
  )
}

renderBallot(<PollGadget />)
