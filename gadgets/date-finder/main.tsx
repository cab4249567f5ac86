import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget, useShared } from 'wavehost/sdk/preact'
import { ReadOnlyNotice, renderBallot, VoterSection } from '../parts/ballot.tsx'
import { isEditor } from '../parts/people.tsx'
import { Question } from '../parts/question.tsx'
import { Proposal, TurnoutDetails } from './proposal.tsx'
import { ProposalForm } from './proposal-form.tsx'
import { type Schedule, scheduleOf } from './schedule.ts'
import { describe, inOrder, type Slot } from './slots.ts'
import { ZoneChoice } from './zone-choice.tsx'
import { ownZone } from './zones.ts'

interface Props {
  schedule: Schedule
  zone: string
}

function SettledSchedule({ schedule, zone, slot }: Props & { slot: Slot }): VNode {
  const gadget = useGadget()
  const { date, hours } = describe(slot, zone, gadget.locale)
  return (
    <>
      <div class="settled">
        <p class="hint">Settled on</p>
        <h2>{date}</h2>
        <p>{hours}</p>
      </div>
      <TurnoutDetails turnout={schedule.turnout(slot)} />
      {isEditor(gadget) && (
        <div class="row">
          <button type="button" class="quiet" onClick={() => schedule.settle(undefined)}>
            Reopen the question
          </button>
        </div>
      )}
    </>
  )
}

function OpenSchedule({ schedule, zone }: Props): VNode {
  const gadget = useGadget()
  const [isEditing, setIsEditing] = useState(false)
  const slots = inOrder(schedule.slots(), zone)
  const best = schedule.best()
  const showsForm = isEditor(gadget) && (isEditing || slots.length === 0)
  return (
    <>
      {slots.length === 0 ? (
        <p class="hint">
          {showsForm ? 'Propose a few times or days to choose from.' : 'An editor has yet to propose dates.'}
        </p>
      ) : (
        <>
          <ReadOnlyNotice />
          <ul class="slots" aria-label="Proposed dates">
            {slots.map((slot) => (
              <Proposal
                key={slot.id}
                schedule={schedule}
                slot={slot}
                zone={zone}
                isBest={best.includes(slot)}
                isRemovable={showsForm}
              />
            ))}
          </ul>
        </>
      )}
      {showsForm && (
        <ProposalForm
          schedule={schedule}
          zone={zone}
          takesFocus={isEditing}
          onProposed={() => setIsEditing(true)}
          onDone={() => setIsEditing(false)}
        />
      )}
      <div class="row">
        {isEditor(gadget) && !showsForm && (
          <button type="button" onClick={() => setIsEditing(true)}>
            Add or remove dates
          </button>
        )}
        {gadget.canWrite() && slots.some(schedule.mine) && (
          <button type="button" class="quiet" onClick={schedule.withdraw}>
            Withdraw my answers
          </button>
        )}
      </div>
      <VoterSection caption="Still to answer" voters={schedule.pendingVoters()} />
    </>
  )
}

function DateFinder(): VNode {
  const gadget = useGadget()
  const schedule = useShared(scheduleOf)
  const [zone, setZone] = useState(ownZone)
  const settled = schedule.settled()
  const showsTimes = settled
    ? settled.kind === 'time'
    : isEditor(gadget) || schedule.slots().some(({ kind }) => kind === 'time')
  const [leader, ...tied] = settled ? [settled] : schedule.best()
  const words = leader && describe(leader, zone, gadget.locale)
  return (
    <main>
      <Question fallback="When can you make it?" />
      {showsTimes && <ZoneChoice zone={zone} onChoose={setZone} />}
      {settled ? (
        <SettledSchedule schedule={schedule} zone={zone} slot={settled} />
      ) : (
        <OpenSchedule schedule={schedule} zone={zone} />
      )}
      <p role="status" class="unseen">
        {words && `${settled ? 'Settled on' : 'Best so far:'} ${words.date}, ${words.hours}`}
        {tied.length > 0 && `, level with ${tied.length.toLocaleString(gadget.locale)} more`}
      </p>
    </main>
  )
}

renderBallot(<DateFinder />)
