import { setImmediate, setTimeout } from 'node:timers/promises'
import type { Notice } from '../../protocol/outline.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { NotSaved } from '../storage/not-saved.ts'
import type { SyncContext } from './context.ts'
import { Gate, type Proposal } from './gate.ts'
import type { Ledger } from './ledger.ts'
import type { Roster } from './roster.ts'

/** A tick costs one socket write for each listener, so ticks are spaced out as the crowd grows. */
const TICK_MS_PER_LISTENER = 0.15
const LONGEST_TICK_MS = 40

export interface Submission {
  author: string
  /** Without one, the submission only marks a place in the queue. */
  proposal?: Proposal
  /** Called once the proposal is on disk or has failed, in the order in which submissions came. */
  settle(failure?: Error): void
}

/** The room, as far as the sequencer needs to know it. */
export interface Audience {
  readonly roster: Roster
  readonly size: number
  notify(notice: Notice): void
  publish(update: Uint8Array): void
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
    while (this.queue.length > 0) {
      const spacing = Math.min(LONGEST_TICK_MS, this.audience.size * TICK_MS_PER_LISTENER)
      const wait = this.lastTick + spacing - performance.now()
      await (wait >= 1 ? setTimeout(wait) : setImmediate())
      this.lastTick = performance.now()

      const submissions = this.queue.splice(0)
      const failures = await this.tick(submissions).catch((error: unknown) => {
        this.audience.abandon(error)
        return submissions.map(() => new NotSaved(error))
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

  /** Returns, for each submission, what kept it from being saved. */
  private async tick(submissions: Submission[]): Promise<Array<Error | undefined>> {
    if (this.stoppedBy) return submissions.map(() => this.stoppedBy)
    const { limits, commits } = this.context
    const batch = this.ledger.begin(limits)
    const gate = new Gate(batch, this.audience.roster, limits)
    const verdicts = submissions.map(({ author, proposal }) => {
      try {
        return proposal && gate.admit(author, proposal) ? 'awaitsCommit' : undefined
      } catch (error) {
        if (error instanceof Refusal) return error
        throw error
      }
    })

    let notSaved: NotSaved | undefined
    if (!batch.isEmpty) {
      try {
        await this.ledger.write(batch, commits)
      } catch (error) {
        if (await this.ledger.isBehindLog()) throw error
        notSaved = new NotSaved(error)
      }
      const update = notSaved ? undefined : this.ledger.apply(batch)
      const clients = notSaved ? [] : batch.claims.clientIds
      if (clients.length > 0) this.audience.notify({ type: 'clients', clients })
      if (update) this.audience.publish(update)
    }
    return verdicts.map((verdict) => (verdict === 'awaitsCommit' ? notSaved : verdict))
  }
}
