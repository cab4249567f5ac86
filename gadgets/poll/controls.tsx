import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { takeFocus } from '../parts/ballot.tsx'
import type { Poll } from './poll.ts'
import { type PollStatus, privacyWarning } from './status.ts'

interface Props {
  poll: Poll
  status: PollStatus
  onEdit(): void
}

/** What an editor can do with a poll. */
export function Controls({ poll, status: { phase, voters }, onEdit }: Props): VNode {
  /** The round that the editor is being asked to confirm closing. The prompt disappears if that round ends. */
  const [closing, setClosing] = useState<number>()
  const round = poll.openRound()
  const definition = poll.definition()

  if (round && round.number === closing) {
    const warning =
      round.reveal === 'tally'
        ? privacyWarning(round.answered.length)
        : 'Everyone will see who answered what.'
    return (
      <div role="alertdialog" aria-labelledby="exposure" class="stack notice warning">
        <p id="exposure">{warning} Closing cannot be undone.</p>
        <div class="row">
          <button type="button" class="primary" onClick={poll.close}>
            Close and show totals
          </button>
          <button type="button" ref={takeFocus} onClick={() => setClosing(undefined)}>
            Keep it open
          </button>
        </div>
      </div>
    )
  }
  return (
    <div class="row">
      {round && (
        <button type="button" onClick={() => setClosing(round.number)}>
          {phase === 'blocked' ? 'Close that round' : 'Close the poll'}
        </button>
      )}
      {(phase === 'open' || phase === 'closed') && (
        <button type="button" onClick={phase === 'open' ? poll.close : poll.reopen}>
          {phase === 'open' ? 'Close the poll' : 'Reopen the poll'}
        </button>
      )}
      {phase === 'unopened' && definition && (
        <button type="button" class="primary" onClick={() => void poll.start(definition, true)}>
          Open a secret ballot
        </button>
      )}
      {poll.canStart() && (
        <button type="button" class="quiet" onClick={onEdit}>
          {voters.length > 0 ? 'New poll' : 'Edit the poll'}
        </button>
      )}
    </div>
  )
}
