import type { VNode } from 'preact'
import { useGadget } from 'wavehost/sdk/preact'
import { VoterList } from '../parts/ballot.tsx'
import { pluralise, votersOf } from '../parts/voters.ts'
import type { PollDefinition } from './definition.ts'
import type { PollStatus } from './status.ts'

interface Props {
  definition: PollDefinition
  status: PollStatus
  /** Absent when the viewer cannot vote. */
  onVote?(chosen: number[]): void
}

/** The options, as both a voting form and a bar chart. Each bar has its figures beside it as text. */
export function Options({ definition, status: { bars, mine, voters }, onVote }: Props): VNode {
  const gadget = useGadget()
  const percent = new Intl.NumberFormat(gadget.locale, { style: 'percent' })
  const most = Math.max(1, ...(bars ?? []).map(({ count }) => count))

  // Reads the form, since `mine` lags behind the checkboxes until the host has echoed a sealed answer.
  const vote = (form: HTMLFormElement | null): void =>
    onVote?.(new FormData(form ?? undefined).getAll('option').map(Number))

  return (
    <form onSubmit={(event) => event.preventDefault()}>
      <ul class="options" aria-label="Options">
        {definition.options.map((option, index) => {
          const bar = bars?.[index]
          const share = bar ? bar.count / Math.max(1, voters.length) : 0
          const Line = onVote ? 'label' : 'div'
          return (
            <li key={index} class={mine.includes(index) ? 'mine' : undefined}>
              <Line class="line">
                {onVote && (
                  <input
                    type={definition.isMultiple ? 'checkbox' : 'radio'}
                    name="option"
                    value={index}
                    checked={mine.includes(index)}
                    onChange={({ currentTarget }) => vote(currentTarget.form)}
                  />
                )}
                <bdi class="option">{option}</bdi>{' '}
                {bar && (
                  <>
                    <span class="figures">
                      {pluralise(gadget, bar.count, 'vote')} <b>{percent.format(share)}</b>
                    </span>
                    <span class={bar.count === most ? 'bar leading' : 'bar'} style={{ '--share': share }} />
                  </>
                )}
              </Line>
              {bar && <VoterList label={`Chose ${option}`} voters={votersOf(gadget, bar.voters)} />}
            </li>
          )
        })}
      </ul>
    </form>
  )
}
