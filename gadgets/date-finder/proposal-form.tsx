import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import { takeFocus } from '../parts/ballot.tsx'
import { MAX_SLOTS, type Schedule } from './schedule.ts'
import { clockOf, FIRST_DAY, idOfTime, LAST_DAY } from './slots.ts'
import { dayAt, instantsAt, zoneName } from './zones.ts'

const LENGTHS = [15, 30, 45, 60, 90, 120, 180, 240, 360, 480]

function lengthIn(locale: string, minutes: number): string {
  const amount = minutes < 60 ? minutes : minutes / 60
  const unit = minutes < 60 ? 'minute' : 'hour'
  return amount.toLocaleString(locale, { style: 'unit', unit, unitDisplay: 'long' })
}

interface Props {
  schedule: Schedule
  zone: string
  /** Whether the editor has just asked for the form. */
  takesFocus: boolean
  onProposed(): void
  onDone(): void
}

/** The form in which an editor proposes a whole day, or a local time in the zone that they are viewing. */
export function ProposalForm({ schedule, zone, takesFocus, onProposed, onDone }: Props): VNode {
  const { locale } = useGadget()
  const [focus] = useState(() => (takesFocus ? takeFocus : undefined))
  const [day, setDay] = useState(() => dayAt(Date.now(), zone))
  const [time, setTime] = useState('10:00')
  const [minutes, setMinutes] = useState(60)
  const [isWholeDay, setIsWholeDay] = useState(false)
  const [occurrence, setOccurrence] = useState(0)

  const clock = isWholeDay || day < FIRST_DAY || day > LAST_DAY ? undefined : clockOf(day, time)
  const instants = clock === undefined ? undefined : instantsAt(clock, zone)
  const start = instants?.[occurrence] ?? instants?.[0]
  const id = isWholeDay ? day : start !== undefined && idOfTime(start, minutes)
  const slots = schedule.slots()

  function validationError(): string | undefined {
    if (instants?.length === 0) return 'The clocks skip that time on that day. Choose another.'
    if (slots.some((slot) => slot.id === id)) return 'That is on the list. Change it to propose another.'
    if (slots.length >= MAX_SLOTS) return 'The list is full. Remove one to propose another.'
    return undefined
  }

  function propose(event: Event): void {
    event.preventDefault()
    if (!id || validationError()) return
    schedule.propose(id)
    onProposed()
  }

  return (
    <form class="propose" aria-label="Propose a date" onSubmit={propose}>
      <div class="fields">
        <label class="field">
          <span>Date</span>
          <input
            ref={focus}
            type="date"
            required
            min={FIRST_DAY}
            max={LAST_DAY}
            value={day}
            onInput={({ currentTarget }) => setDay(currentTarget.value)}
          />
        </label>
        {!isWholeDay && (
          <>
            <label class="field">
              <span>Start</span>
              <input
                type="time"
                required
                value={time}
                onInput={({ currentTarget }) => setTime(currentTarget.value)}
              />
            </label>
            <label class="field">
              <span>Length</span>
              <select
                value={minutes}
                onChange={({ currentTarget }) => setMinutes(Number(currentTarget.value))}
              >
                {LENGTHS.map((length) => (
                  <option key={length} value={length}>
                    {lengthIn(locale, length)}
                  </option>
                ))}
              </select>
            </label>
          </>
        )}
      </div>
      {instants && instants.length > 1 && (
        <fieldset class="notice warning">
          <legend class="unseen">Which of the two?</legend>
          <p>The clocks go back that day, so this time comes twice.</p>
          {instants.map((instant, index) => (
            <label key={instant} class="tick">
              <input
                type="radio"
                name="occurrence"
                checked={instant === start}
                onChange={() => setOccurrence(index)}
              />
              {index === 0 ? 'The first' : 'The second'}, in {zoneName(instant, zone, locale, 'long')}
            </label>
          ))}
        </fieldset>
      )}
      <div class="row">
        <label class="tick">
          <input type="checkbox" checked={isWholeDay} onChange={() => setIsWholeDay(!isWholeDay)} />
          All day
        </label>
        {slots.length > 0 && (
          <button type="button" class="quiet" onClick={onDone}>
            Done
          </button>
        )}
        <button type="submit" class="primary">
          Propose
        </button>
      </div>
      <p role="status" class={instants?.length === 0 ? 'notice warning' : 'hint'}>
        {validationError() ??
          (isWholeDay
            ? 'A whole day is the same date everywhere.'
            : `Give the time in ${zone.replaceAll('_', ' ')}. Others see it in their own zones.`)}
      </p>
    </form>
  )
}
