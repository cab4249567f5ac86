import { setImmediate, setTimeout } from 'node:timers/promises'
import type { Logger } from 'pino'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Store } from '../../storage/store.ts'
import type { Append } from '../../storage/tables/log/log.ts'
import type { CommittedWave } from './committed-wave.ts'
import type { Judge, LogFollower, Ordering } from './ordering.ts'
import { CommitScheduler, DELAYS } from './scheduling.ts'

interface Waiting {
  append: Append
  resolve(): void
  reject(error: unknown): void
}

/**
 * The `Ordering` for a log with one writer. It puts all waves' appends in one transaction, so that they share an fsync.
 */
export class GroupCommit implements Ordering {
  private waiting: Waiting[] = []
  private running = false
  private readonly scheduler = new CommitScheduler()

  constructor(
    private readonly store: Store,
    private readonly logger: Logger,
  ) {}

  ready(): Promise<void> {
    return this.scheduler.nextRound()
  }

  /** A commit that reported failure may have reached the disk all the same. */
  async survives(_failure: unknown, committed: CommittedWave): Promise<boolean> {
    return !(await committed.isBehindLog())
  }

  async commit({ waveId }: LogFollower, judge: Judge): Promise<void> {
    const logAndThrow = (error: unknown): never => {
      if (!(error instanceof Refusal)) this.logFailure(waveId, error)
      throw error
    }
    const { append, writeTables } = await judge(this.store).catch(logAndThrow)
    if (writeTables) {
      await this.store
        .transaction(undefined, async (store) => {
          await writeTables(store)
          if (append) await store.log.append([append])
        })
        .catch(logAndThrow)
    } else if (append) {
      await new Promise<void>((resolve, reject) => {
        this.waiting.push({ append, resolve, reject })
        if (!this.running) void this.run()
      })
    }
  }

  private async run(): Promise<void> {
    this.running = true
    while (this.waiting.length > 0) {
      await setImmediate()
      if (!(await this.write(this.waiting.splice(0)))) await setTimeout(DELAYS.afterFailedCommit)
    }
    this.running = false
  }

  /** Returns whether anything was committed. If the group fails, each wave is tried alone, so that one cannot fail the rest. */
  private async write(group: Waiting[]): Promise<boolean> {
    try {
      await this.store.log.append(group.map(({ append }) => append))
      for (const { resolve } of group) resolve()
      return true
    } catch (error) {
      const [only] = group
      if (only && group.length === 1) {
        this.logFailure(only.append.waveId, error)
        only.reject(error)
        return false
      }
      let any = false
      for (const member of group) any = (await this.write([member])) || any
      return any
    }
  }

  private logFailure(waveId: string, err: unknown): void {
    this.logger.error({ err, waveId }, 'A commit failed, and nothing was acknowledged.')
  }
}
