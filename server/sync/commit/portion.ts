import { KiB } from '../../../protocol/limits.ts'
import { guessWrites } from '../document/codec.ts'
import type { Proposal } from '../gate/gate.ts'

/** A batch is committed and applied without a pause, so a flood is taken in portions. */
const MOST = { submissions: 500, writes: 2000, bytes: 256 * KiB }

export interface Portion<Submission> {
  submissions: Submission[]
  /** Whether it is one submission that is more than a portion by itself. */
  isLarge: boolean
}

/** Takes what one tick can do from the front of a queue. */
export function takePortion<Submission extends { proposal?: Proposal; size?: number }>(
  queue: Submission[],
): Portion<Submission> {
  let [count, writes, bytes] = [0, 0, 0]
  for (const { proposal, size = 0 } of queue) {
    if (proposal && 'bytes' in proposal) writes += guessWrites(proposal.bytes)
    if (proposal && 'delta' in proposal) writes += proposal.delta.length
    bytes += size
    if (count === MOST.submissions || writes > MOST.writes || bytes > MOST.bytes) break
    count++
  }
  return { submissions: queue.splice(0, Math.max(1, count)), isLarge: count === 0 }
}
