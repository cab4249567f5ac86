import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import { VoterSection } from '../parts/ballot.tsx'
import { isEditor } from '../parts/people.tsx'
import { ANSWERS, type Schedule, type Turnout } from './schedule.ts'
import { describe, type Slot } from './slots.ts'

const LABELS = { yes: 'Yes', maybe: 'If need be', no: 'No' }

export function TurnoutDetails({ turnout }: { turnout: Turnout }): VNode {
  return (
    <div class="stack who">
      {ANSWERS.map((answer) => (
        <VoterSection key={answer} caption={LABELS[answer]} voters={turnout[answer]} />
      ))}
    </div>
  )
}

interface Props {
  schedule: Schedule
  slot: Slot
  zone: string
  isBest: boolean
  /** Whether an editor is changing the list. */
  isRemovable: boolean
}

/** One slot, with the viewer's answer and everyone's. */
export function Proposal({ schedule, slot, zone, isBest, isRemovable }: Props): VNode {
  const gadget = useGadget()
  const [showsTurnout, setShowsTurnout] = useState(false)
  const { date, hours } = describe(slot, zone, gadget.locale)
  const turnout = schedule.turnout(slot)
  const given = ANSWERS.filter((answer) => turnout[answer].length > 0)
  return (
    <li class={isBest ? 'best' : undefined}>
      <div class="when">
        <h2>{date}</h2> {isBest && <strong class="badge">Best</strong>} <p>{hours}</p>
      </div>
      {gadget.canWrite() && (
        <fieldset aria-label={`${date}, ${hours}`}>
          {ANSWERS.map((answer) => (
            <label key={answer} class={`pick ${answer}`}>
              <input
                type="radio"
                name={slot.id}
                checked={schedule.mine(slot) === answer}
                onChange={() => schedule.answer(slot, answer)}
              />
              {LABELS[answer]}
            </label>
          ))}
        </fieldset>
      )}
      <div class="foot">
        {given.length === 0 ? (
          <p class="hint">No answers yet</p>
        ) : (
          <button
            type="button"
            class="quiet counts"
            aria-expanded={showsTurnout}
            onClick={() => setShowsTurnout(!showsTurnout)}
          >
            {given.map((answer) => (
              <span key={answer} class={answer}>
                {turnout[answer].length.toLocaleString(gadget.locale)} {LABELS[answer].toLowerCase()}{' '}
              </span>
            ))}
          </button>
        )}
        {isEditor(gadget) && (
          <button
            key={isRemovable}
            type="button"
            class="quiet"
            aria-label={`${isRemovable ? 'Remove' : 'Settle on'} ${date}, ${hours}`}
            onClick={() => (isRemovable ? schedule.remove(slot) : schedule.settle(slot))}
          >
            {isRemovable ? 'Remove' : 'Settle'}
          </button>
        )}
      </div>
      {showsTurnout && given.length > 0 && <TurnoutDetails turnout={turnout} />}
    </li>
  )
}
