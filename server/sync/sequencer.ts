import { setTimeout } from 'node:timers/promises'
import { KiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import type { Append, Head } from '../storage/log.ts'
import { NotSaved } from '../storage/not-saved.ts'
import type { Batch } from './batch.ts'
import { guessWrites } from './codec.ts'
import type { Follower, SyncContext } from './context.ts'
import { Gate, type Proposal } from './gate.ts'
import type { Ledger } from './ledger.ts'
import { isWaveGone, type Roster } from './roster.ts'
import { TICKS, type Tick } from './ticks.ts'
import type { Id } from './update.ts'

/** A tick costs one socket write for each listener, so ticks are spaced out as the crowd grows. */
const TICK_MS_PER_LISTENER = 0.35
const LONGEST_TICK_MS = 70

/** A tick holds up every other wave while it lasts, so a flood is taken in portions. */
const PORTION = { submissions: 500, writes: 2000, bytes: 256 * KiB }

export interface Submission {
  author: string
  /** Without one, the submission only marks a place in the queue. */
  proposal?: Proposal
  /** The proposal's, in bytes. */
  size?: number
  /** Writes that everyone has seen, to sweep behind. */
  sweep?: Id[]
  /** How much it waits for of what other nodes have committed. */
  follows?: Head | 'all'
  /** Called once the proposal is on disk or has failed, in the order in which submissions came. */
  settle(failure?: Error): void
}

/** The room, as far as the sequencer needs to know it. */
export interface Audience extends Follower {
  readonly roster: Roster
  readonly size: number
  /** Applies a batch that is on disk, and tells everyone. */
  publish(batch: Batch): void
  /** Memory and disk may disagree, so the wave must be loaded afresh. */
  abandon(cause: unknown): void
}

/** The one way into a wave: judge what has queued up, commit it, and only then let anyone see it. */
export class Sequencer {
  private queue: Submission[] = []
  private running: Promise<void> | undefined
  private lastTick = Number.NEGATIVE_INFINITY
  private stoppedBy: Error | undefined

  constructor(
    private readonly ledger: Ledger,
    private readonly audience: Audience,
    private readonly context: SyncContext,
  ) {}

  get isIdle(): boolean {
    return this.running === undefined
  }

  submit(submission: Submission): void {
    this.queue.push(submission)
    this.running ??= this.run()
  }

  /** Resolves when all that has been submitted is settled. */
  async drain(): Promise<void> {
    await this.running
  }

  /** Fails all that has not been judged yet, and all that comes later. */
  stop(reason: Error): void {
    this.stoppedBy = reason
  }

  private async run(): Promise<void> {
    for (let isBehind = false; this.queue.length > 0; ) {
      const spacing = Math.min(LONGEST_TICK_MS, this.audience.size * TICK_MS_PER_LISTENER)
      const wait = isBehind ? 0 : this.lastTick + spacing - performance.now()
      if (wait >= 1) await setTimeout(wait)
      await this.context.commits.ready()
      this.lastTick = performance.now()

      const submissions = this.nextPortion()
      isBehind = this.queue.length > 0
      const failures = await this.tick(submissions).catch((error: unknown) => {
        this.audience.abandon(error)
        return submissions.map(() => (isWaveGone(error) ? error : new NotSaved(error)))
      })
      for (const [index, submission] of submissions.entries()) {
        try {
          submission.settle(failures[index])
        } catch (error) {
          this.audience.abandon(error)
        }
      }
      await this.ledger.snapshotIfDue().catch((error: unknown) => {
        this.context.logger.warn(
          { err: error },
          'A snapshot could not be saved. The log is whole without it.',
        )
      })
    }
    this.running = undefined
  }

  private nextPortion(): Submission[] {
    let [count, writes, bytes] = [0, 0, 0]
    for (const { proposal, size = 0 } of this.queue) {
      if (proposal && 'bytes' in proposal) writes += guessWrites(proposal.bytes)
      if (proposal && 'delta' in proposal) writes += proposal.delta.length
      bytes += size
      const isTooMuch = count === PORTION.submissions || writes > PORTION.writes || bytes > PORTION.bytes
      if (count > 0 && isTooMuch) break
      count++
    }
    return this.queue.splice(0, count)
  }

  /** Returns, for each submission, what kept it from being saved. */
  private async tick(submissions: Submission[]): Promise<Array<Error | undefined>> {
    if (this.stoppedBy) return submissions.map(() => this.stoppedBy)
    const { limits, commits, store } = this.context
    let batch: Batch | undefined
    let verdicts = submissions.map(
      ({ proposal, sweep, follows }): Verdict => (proposal || sweep || follows ? 'awaitsCommit' : undefined),
    )
    const judge = (): Append | undefined => {
      batch = this.ledger.begin(limits)
      const gate = new Gate(batch, this.audience.roster, limits)
      verdicts = submissions.map((submission) => verdictOn(submission, gate))
      batch.sweep = submissions.find(({ sweep }) => sweep)?.sweep
      return batch.isEmpty ? undefined : this.ledger.appendOf(batch)
    }

    const start = performance.now()
    let notSaved: NotSaved | undefined
    try {
      if (submissions.some(({ proposal, sweep }) => proposal || sweep))
        await commits.commit(this.audience, judge)
      else if (submissions.some(({ follows }) => follows))
        await this.audience.follow(store, furthestHead(submissions))
    } catch (error) {
      if (!(await commits.survives(error, this.ledger))) throw error
      notSaved = new NotSaved(error)
    }
    if (batch && !notSaved) this.audience.publish(batch)
    if (TICKS.hasSubscribers && (batch || notSaved)) {
      TICKS.publish({
        waveId: this.audience.waveId,
        milliseconds: performance.now() - start,
        versions: notSaved ? 0 : (batch?.accepted.length ?? 0),
        refused: verdicts.filter((verdict) => verdict instanceof Refusal).length,
        failed: notSaved !== undefined,
      } satisfies Tick)
    }
    return verdicts.map((verdict) => (verdict === 'awaitsCommit' ? notSaved : verdict))
  }
}

type Verdict = Refusal | 'awaitsCommit' | undefined

function verdictOn({ author, proposal, sweep }: Submission, gate: Gate): Verdict {
  try {
    return sweep || (proposal && gate.admit(author, proposal)) ? 'awaitsCommit' : undefined
  } catch (error) {
    if (error instanceof Refusal) return error
    throw error
  }
}

/** `undefined` if any of them waits for all. */
function furthestHead(submissions: Submission[]): Head | undefined {
  const furthest = { version: 0, claimCount: 0, sweepCount: 0, revision: 0 }
  for (const { follows = furthest } of submissions) {
    if (follows === 'all') return undefined
    for (const field of ['version', 'claimCount', 'sweepCount', 'revision'] as const)
      furthest[field] = Math.max(furthest[field], follows[field])
  }
  return furthest
}
