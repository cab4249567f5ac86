import { setImmediate, setTimeout } from 'node:timers/promises'
import type { Logger } from 'pino'
import type { Append, Log } from '../../storage/tables/log/log.ts'
import type { Follower, Judge, Ordering } from '../room/context.ts'
import type { CommittedWave } from './committed-wave.ts'
import { CommitScheduler } from './scheduling.ts'

/** Clients reconnect and resend at once after a failure; this keeps that from becoming a tight loop. */
const REST_AFTER_FAILURE_MS = 500

interface Waiting {
  append: Append
  resolve(): void
  reject(error: unknown): void
}

/** For a log with one writer. It gathers what all waves want to append into one transaction, so that they share one fsync. */
export class GroupCommit implements Ordering {
  private waiting: Waiting[] = []
  private running = false
  private readonly scheduler = new CommitScheduler()

  constructor(
    private readonly log: Log,
    private readonly logger: Logger,
  ) {}

  ready(): Promise<void> {
    return this.scheduler.next()
  }

  /** A commit that reported failure may have reached the disk all the same. */
  async survives(_failure: unknown, committed: CommittedWave): Promise<boolean> {
    return !(await committed.isBehindLog())
  }

  async commit(_room: Follower, judge: Judge): Promise<void> {
    const append = await judge()
    if (!append) return
    return new Promise((resolve, reject) => {
      this.waiting.push({ append, resolve, reject })
      if (!this.running) void this.run()
    })
  }

  private async run(): Promise<void> {
    this.running = true
    while (this.waiting.length > 0) {
      await setImmediate()
      if (!(await this.write(this.waiting.splice(0)))) await setTimeout(REST_AFTER_FAILURE_MS)
    }
    this.running = false
  }

  /** Says whether any of the group was committed. One wave's trouble must not fail the others. */
  private async write(group: Waiting[]): Promise<boolean> {
    try {
      await this.log.append(group.map(({ append }) => append))
      for (const { resolve } of group) resolve()
      return true
    } catch (error) {
      const [only] = group
      if (only && group.length === 1) {
        this.logger.error(
          { err: error, waveId: only.append.waveId },
          'A commit failed, and nothing was acknowledged.',
        )
        only.reject(error)
        return false
      }
      let any = false
      for (const member of group) any = (await this.write([member])) || any
      return any
    }
  }
}
