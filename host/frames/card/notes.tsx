// Notes about a gadget that the host shows outside the frame, where the gadget can neither hide nor fake them.
import type { VNode } from 'preact'
import type { Instance } from '../../../protocol/outline.ts'
import type { Round } from '../../../protocol/rounds.ts'

const TERMS = {
  names: 'Answers are sealed until an editor closes this round. Then everyone sees who answered what.',
  tally: 'Answers are sealed. When an editor closes this round, everyone sees the totals, without names.',
}

export function RoundNote({ round }: { round: Round | undefined }): VNode | null {
  return round ? (
    <div class="note terms" role="note">
      <p>{TERMS[round.reveal]}</p>
    </div>
  ) : null
}

export function NetworkNote({ instance: { network, isNetworkOpen } }: { instance: Instance }): VNode | null {
  if (network.length === 0) return null
  const origins = network.join(', ')
  return (
    <div class="note terms" role="note">
      <p>
        {isNetworkOpen
          ? `This gadget connects to ${origins}`
          : `This gadget has not been allowed to connect to ${origins}`}
      </p>
    </div>
  )
}
