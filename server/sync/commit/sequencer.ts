import { setTimeout } from 'node:timers/promises'
import type { Logger } from 'pino'
import type { Limits } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { KeyedMutex } from '../../base/keyed-mutex.ts'
import { inSlices, runUnsliced, type Work, yieldToOtherWaves } from '../../base/slices.ts'
import { NotSaved } from '../../storage/db/not-saved.ts'
import type { Store } from '../../storage/store.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import type { Batch } from '../gate/batch.ts'
import { Gate } from '../gate/gate.ts'
import { isWaveGone, noSuchWave, type Roster } from '../gate/roster.ts'
import type { CommittedWave } from './committed-wave.ts'
import type { Judge, LogFollower, Ordering } from './ordering.ts'
import type { Portion } from './scheduling.ts'
import { batchingDelay, takePortion } from './scheduling.ts'
import type { Plan, Submission } from './submission.ts'

/** A large submission takes many times its size in memory while it is judged, so all waves take turns with theirs. */
const largeTicks = new KeyedMutex()

/** The outcome of one tick, for metrics. */
export interface Tick {
  /** From the start of the tick until its result has been sent to the sockets. */
  milliseconds: number
  versions: number
  refused: number
  /** Whether storage failed. */
  failed: boolean
}

export interface SequencerContext {
  store: Store
  ordering: Ordering
  limits: Limits
  logger: Logger
}

/** The part of a room that the sequencer needs. */
export interface SequencedRoom extends LogFollower {
  readonly roster: Roster
  readonly size: number
  /** Loads the roster that a transaction has just stored. */
  rosterWritten(): Promise<void>
  /** Applies a batch that is on disk, and sends it to the sockets. */
  publish(batch: Batch): void
  reportTick(tick: Tick): void
  /** Drops the wave from memory, which may no longer agree with the disk. */
  abandon(cause: unknown): void
}

/** The gate's decision on one submission. `undefined` means that it succeeds even if the commit fails. */
type Verdict = Refusal | 'awaitsCommit' | undefined

interface Outcome {
  /** What to publish, unless it was not saved. */
  batch?: Batch
  verdicts: Verdict[]
  notSaved?: NotSaved
}

/**
 * Serialises all writes to a wave. Each tick judges the queued submissions, commits them, and only then broadcasts
 * them.
 */
export class Sequencer {
  private queue: Submission[] = []
  private running: Promise<void> | undefined
  private lastTick = Number.NEGATIVE_INFINITY
  private stoppedBy: Error | undefined

  constructor(
    private readonly committed: CommittedWave,
    private readonly room: SequencedRoom,
    private readonly context: SequencerContext,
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

  /** Fails every submission that has not been judged yet, and every later one. */
  stop(reason: Error): void {
    this.stoppedBy = reason
  }

  private async run(): Promise<void> {
    for (let isBehind = false; this.queue.length > 0; ) {
      const spacing = batchingDelay('tick', this.room.size)
      const wait = isBehind ? 0 : this.lastTick + spacing - performance.now()
      if (wait >= 1) await setTimeout(wait)
      await this.context.ordering.ready()
      this.lastTick = performance.now()

      const portion = takePortion(this.queue)
      isBehind = this.queue.length > 0
      await (portion.isLarge ? largeTicks.run('', () => this.tick(portion)) : this.tick(portion))
      await runUnsliced(() => this.committed.snapshotIfDue()).catch((error: unknown) => {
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
      const [first] = submissions
      const { batch, verdicts, notSaved } = await (first?.plan
        ? this.commitTransaction(first.author, first.plan)
        : this.commit(portion))
      await runUnsliced(() => {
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

  private async commit({ submissions, isLarge }: Portion<Submission>): Promise<Outcome> {
    const { limits, ordering, store } = this.context
    const outcome: Outcome = {
      verdicts: submissions.map(({ proposal, sweep, follows }) =>
        proposal || sweep || follows ? 'awaitsCommit' : undefined,
      ),
    }
    const judge: Judge = async () => {
      const batch = this.committed.begin(limits)
      outcome.batch = batch
      outcome.verdicts = await inSlices(verdictsOn(submissions, new Gate(batch, this.room.roster, limits)))
      batch.sweep ??= submissions.find(({ sweep }) => sweep)?.sweep
      return { append: batch.isEmpty ? undefined : this.committed.appendOf(batch) }
    }

    try {
      if (submissions.some(({ proposal, sweep }) => proposal || sweep))
        await ordering.commit(this.room, judge, isLarge)
      else if (submissions.some(({ follows }) => follows))
        await this.room.follow(store, furthestHead(submissions))
    } catch (error) {
      outcome.notSaved = await this.notSavedOrThrow(error)
    }
    // Lets the waves that shared the commit publish first.
    if (isLarge) await yieldToOtherWaves()
    return outcome
  }

  private async commitTransaction(author: string, plan: Plan): Promise<Outcome> {
    const { limits, ordering } = this.context
    const outcome: Outcome = { verdicts: ['awaitsCommit'] }
    let hasRosterChanged = false
    const judge: Judge = async (store) => {
      const { proposals, writeTables, changesRoster = false, judgeBy = this.room.roster } = await plan(store)
      const batch = this.committed.begin(limits)
      const gate = new Gate(batch, judgeBy, limits)
      for (const proposal of proposals) await inSlices(gate.admitting(author, proposal))
      outcome.batch = batch
      hasRosterChanged = changesRoster
      return {
        append: batch.isEmpty ? undefined : this.committed.appendOf(batch),
        writeTables: async (transaction) => {
          if (changesRoster && !(await transaction.waves.revise(this.room.waveId))) throw noSuchWave()
          await writeTables?.(transaction)
        },
      }
    }

    try {
      await ordering.commit(this.room, judge, true)
    } catch (error) {
      if (error instanceof Refusal) return { verdicts: [error] }
      return { ...outcome, notSaved: await this.notSavedOrThrow(error) }
    }
    // The next tick must judge by the new roster, so it is loaded first.
    if (hasRosterChanged) await this.room.rosterWritten()
    return outcome
  }

  /** Rethrows the failure if the wave cannot stay in memory after it. */
  private async notSavedOrThrow(failure: unknown): Promise<NotSaved> {
    if (!(await this.context.ordering.survives(failure, this.committed))) throw failure
    return new NotSaved(failure)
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

  private report({ batch, verdicts, notSaved }: Outcome): void {
    const refused = verdicts.filter((verdict) => verdict instanceof Refusal).length
    if (!batch && !notSaved && refused === 0) return
    this.room.reportTick({
      milliseconds: performance.now() - this.lastTick,
      versions: notSaved ? 0 : (batch?.accepted.length ?? 0),
      refused,
      failed: notSaved !== undefined,
    })
  }
}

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

/** The furthest head that any of the submissions waits for, or `undefined` if one waits for the whole log. */
function furthestHead(submissions: Submission[]): Head | undefined {
  const furthest = { version: 0, claimCount: 0, sweepCount: 0, revision: 0 }
  for (const { follows = furthest } of submissions) {
    if (follows === 'all') return undefined
    for (const field of ['version', 'claimCount', 'sweepCount', 'revision'] as const)
      furthest[field] = Math.max(furthest[field], follows[field])
  }
  return furthest
}
