// When the server waits, and for how long. Waiting lets more work share one commit or one write to a socket, at the
// cost of latency. Every such trade is made in this file. All times are in milliseconds.

import { setImmediate, setTimeout } from 'node:timers/promises'
import { KiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { guessWrites } from '../document/codec.ts'
import type { Proposal } from '../gate/gate.ts'

/** Sending costs one write for each socket, so the more listeners a room has, the longer it batches what it sends. */
const BATCHING = {
  /** Between a wave's ticks. */
  tick: { base: 0, perListener: 0.4, max: 80 },
  broadcast: { base: 0, perListener: 0.25, max: 50 },
  /** Most notices go sooner, with the next update. */
  notice: { base: 0, perListener: 0.25, max: 250 },
  presence: { base: 10, perListener: 1, max: 200 },
}

/** A delay of less than 1 is not worth a timer. */
export function batchingDelay(kind: keyof typeof BATCHING, listeners: number): number {
  const { base, perListener, max } = BATCHING[kind]
  return Math.min(max, base + listeners * perListener)
}

export const DELAYS = {
  /** After a failed commit. Clients reconnect and resend at once, which would otherwise be a tight loop. */
  afterFailedCommit: 500,
  /** From one transaction on PostgreSQL to the next. Each costs five round trips, however little it holds. */
  betweenSharedCommits: 12,
  /** Before telling other nodes who is online, so that a crowd that joins takes few messages. */
  onlineRelay: 50,
  /** Between the groups of listeners to which one batch of presence states is sent. */
  betweenPresenceGroups: 25,
}

const PRESENCE_STATES_PER_GROUP = 1500
const MAX_PRESENCE_GROUPS = 80

/**
 * How many listeners get a batch of presence states at a time. A stock client parses every state that it receives and
 * echoes it back, so a large batch must not reach everyone at once.
 */
export function presenceGroupSize(states: number, listeners: number): number {
  return Math.ceil(Math.max(PRESENCE_STATES_PER_GROUP / states, listeners / MAX_PRESENCE_GROUPS))
}

const QUICK_ROSTER_LOAD = 2
const MAX_PAUSE_AFTER_ROSTER_LOAD = 250

/** A large roster is slow to load. The longer a load took and the more callers shared it, the later the next one. */
export function pauseAfterRosterLoad(took: number, callers: number): number {
  return took > QUICK_ROSTER_LOAD ? Math.min(MAX_PAUSE_AFTER_ROSTER_LOAD, 2 * took * callers) : 0
}

/** Above 500 ticks a second over all waves, pauses grow until they reach the maximum. Below that they die away. */
const PAUSE_PER_WAVE = 2
const MAX_PAUSE_BETWEEN_ROUNDS = 70

/**
 * Makes busy waves tick together, in rounds, so that they share a commit. The more waves there were in one round, the
 * longer the pause before the next. A quiet wave waits out that pause too, but a wave that ticks alone causes none.
 */
export class CommitScheduler {
  private round: Promise<void> | undefined
  private waiting = 0
  private dueAt = 0

  nextRound(): Promise<void> {
    this.waiting++
    this.round ??= waitUntil(this.dueAt).then(() => {
      const pause = Math.min(MAX_PAUSE_BETWEEN_ROUNDS, (this.waiting - 1) * PAUSE_PER_WAVE)
      this.dueAt = performance.now() + pause
      this.waiting = 0
      this.round = undefined
    })
    return this.round
  }
}

/** Always yields to the event loop, so that frames which have already arrived join the round. */
function waitUntil(time: number): Promise<void> {
  const wait = time - performance.now()
  return wait >= 1 ? setTimeout(wait) : setImmediate()
}

/** A batch is committed and applied without yielding to other waves, so one tick takes no more than this. */
const MAX_PER_TICK = { submissions: 500, writes: 2000, bytes: 256 * KiB }

export interface Portion<Submission> {
  submissions: Submission[]
  /** Whether it is a single submission that is over the limits of a tick by itself. */
  isLarge: boolean
}

/** Takes as much as one tick may commit from the front of a queue. A transaction gets a tick of its own. */
export function takePortion<Submission extends { proposal?: Proposal; size?: number; plan?: unknown }>(
  queue: Submission[],
): Portion<Submission> {
  if (queue[0]?.plan) return { submissions: queue.splice(0, 1), isLarge: false }
  let count = 0
  let writes = 0
  let bytes = 0
  for (const { proposal, size = 0, plan } of queue) {
    if (proposal && 'bytes' in proposal) writes += guessWrites(proposal.bytes)
    if (proposal && 'delta' in proposal) writes += proposal.delta.length
    bytes += size
    if (plan || count === MAX_PER_TICK.submissions) break
    if (writes > MAX_PER_TICK.writes || bytes > MAX_PER_TICK.bytes) break
    count++
  }
  return { submissions: queue.splice(0, Math.max(1, count)), isLarge: count === 0 }
}

/** What each thing costs of a participant's allowance, which refills at 1,000 a second. */
export const COST = { write: 2, downloadPiece: 10, smallFrame: 0.1, key: 0.05 }

const BYTES_PER_UNIT_OF_COST = 4 * KiB
const BURST_ALLOWANCE = 4000

/** A request is delayed rather than refused, up to this long. */
const MAX_REQUEST_DELAY = 10_000

/** Slows down one participant in one wave, however many sockets and requests they use. */
export class WriteRateLimiter {
  private paidUntil = 0

  /** Records a cost, and returns how long the participant must wait before their next write. */
  charge(cost: number, bytes: number): number {
    this.paidUntil = Math.max(this.paidUntil, performance.now()) + cost + bytes / BYTES_PER_UNIT_OF_COST
    return this.debt
  }

  get debt(): number {
    return Math.max(0, this.paidUntil - performance.now() - BURST_ALLOWANCE)
  }

  /** Resolves when an HTTP request may write so many bytes, or refuses it if that is too far off. */
  async admitRequest(bytes: number): Promise<void> {
    if (this.debt > MAX_REQUEST_DELAY) {
      throw new Refusal(
        'tooFast',
        'You are writing faster than the limit of 500 deltas, 20,000 keys or 4 MiB a second.',
      )
    }
    const wait = this.charge(COST.write, bytes)
    if (wait > 0) await setTimeout(wait)
  }
}
