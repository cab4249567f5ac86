import { setTimeout } from 'node:timers/promises'
import { Refusal } from '../../../protocol/refusal.ts'
import { inSlices, rest, uncut, type Work } from '../../base/slices.ts'
import { NotSaved } from '../../storage/db/not-saved.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import type { Id } from '../document/update.ts'
import type { Batch } from '../gate/batch.ts'
import { Gate, type Proposal } from '../gate/gate.ts'
import { isWaveGone, type Roster } from '../gate/roster.ts'
import type { Follower, Judge, SyncContext } from '../room/context.ts'
import type { CommittedWave } from './committed-wave.ts'
import { type Portion, takePortion } from './portion.ts'
import { TICKS, type Tick } from './ticks.ts'
import { waitFor } from './waits.ts'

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
export interface SequencedRoom extends Follower {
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
    private readonly committed: CommittedWave,
    private readonly room: SequencedRoom,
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
      const spacing = waitFor('tick', this.room.size)
      const wait = isBehind ? 0 : this.lastTick + spacing - performance.now()
      if (wait >= 1) await setTimeout(wait)
      await this.context.commits.ready()
      this.lastTick = performance.now()

      const portion = takePortion(this.queue)
      isBehind = this.queue.length > 0
      await this.tick(portion)
      await uncut(() => this.committed.snapshotIfDue()).catch((error: unknown) => {
        this.context.logger.warn(
          { err: error },
          'A snapshot could not be saved. The log is whole without it.',
        )
      })
    }
    this.running = undefined
  }

  private async tick(portion: Portion<Submission>): Promise<void> {
    const { submissions } = portion
    if (this.stoppedBy) return this.settle(submissions, () => this.stoppedBy)
    try {
      const { batch, verdicts, notSaved } = await this.commit(portion)
      await uncut(() => {
        if (batch && !notSaved) this.room.publish(batch)
        this.report({ batch, verdicts, notSaved })
        this.settle(submissions, (index) => {
          const verdict = verdicts[index]
          return verdict === 'awaitsCommit' ? notSaved : verdict
        })
      })
    } catch (error) {
      this.room.abandon(error)
      this.settle(submissions, () => (isWaveGone(error) ? error : new NotSaved(error)))
    }
  }

  /** Throws if the wave cannot stay in memory. */
  private async commit({ submissions, isLarge }: Portion<Submission>): Promise<Commit> {
    const { limits, commits, store } = this.context
    const commit: Commit = {
      verdicts: submissions.map(({ proposal, sweep, follows }) =>
        proposal || sweep || follows ? 'awaitsCommit' : undefined,
      ),
    }
    const judge: Judge = async () => {
      const batch = this.committed.begin(limits)
      commit.batch = batch
      commit.verdicts = await inSlices(verdictsOn(submissions, new Gate(batch, this.room.roster, limits)))
      batch.sweep = submissions.find(({ sweep }) => sweep)?.sweep
      return batch.isEmpty ? undefined : this.committed.appendOf(batch)
    }

    try {
      if (submissions.some(({ proposal, sweep }) => proposal || sweep))
        await commits.commit(this.room, judge, isLarge)
      else if (submissions.some(({ follows }) => follows))
        await this.room.follow(store, furthestHead(submissions))
    } catch (error) {
      if (!(await commits.survives(error, this.committed))) throw error
      commit.notSaved = new NotSaved(error)
    }
    // The waves that shared the commit go first.
    if (isLarge) await rest()
    return commit
  }

  private settle(submissions: Submission[], failureAt: (index: number) => Error | undefined): void {
    for (const [index, submission] of submissions.entries()) {
      try {
        submission.settle(failureAt(index))
      } catch (error) {
        this.room.abandon(error)
      }
    }
  }

  private report({ batch, verdicts, notSaved }: Commit): void {
    if (!TICKS.hasSubscribers || !(batch || notSaved)) return
    TICKS.publish({
      waveId: this.room.waveId,
      milliseconds: performance.now() - this.lastTick,
      versions: notSaved ? 0 : (batch?.accepted.length ?? 0),
      refused: verdicts.filter((verdict) => verdict instanceof Refusal).length,
      failed: notSaved !== undefined,
    } satisfies Tick)
  }
}

/** How a portion has fared. */
interface Commit {
  batch?: Batch
  verdicts: Verdict[]
  notSaved?: NotSaved
}

type Verdict = Refusal | 'awaitsCommit' | undefined

function* verdictsOn(submissions: Submission[], gate: Gate): Work<Verdict[]> {
  const verdicts: Verdict[] = []
  for (const { author, proposal, sweep } of submissions) {
    try {
      verdicts.push(
        sweep || (proposal && (yield* gate.admitting(author, proposal))) ? 'awaitsCommit' : undefined,
      )
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      verdicts.push(error)
    }
  }
  return verdicts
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
