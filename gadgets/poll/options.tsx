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

/** The ballot paper and the bar chart in one. Each bar has its figures beside it in words. */
export function Options({ definition, status: { bars, mine, voters }, onVote }: Props): VNode {
  const gadget = useGadget()
  const percent = new Intl.NumberFormat(gadget.locale, { style: 'percent' })
  const most = Math.max(1, ...(bars ?? []).map(({ count }) => count))

  // A sealed answer takes a moment to come back, so the boxes know better than `mine` what is ticked.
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
