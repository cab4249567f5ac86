import type { Append } from '../storage/log.ts'
import type { Store } from '../storage/store.ts'
import type { Follower, Ordering } from '../sync/context.ts'
import type { Bus } from './bus.ts'

/**
 * The order of a log that several nodes write. A node takes the wave's lock, reads what the others have appended, and
 * only then judges, so the gate sees every update in the log's order. PostgreSQL groups the commits of waves itself.
 */
export class SharedLog implements Ordering {
  constructor(
    private readonly store: Store,
    private readonly bus: Bus,
  ) {}

  async commit(follower: Follower, judge: () => Append | undefined): Promise<void> {
    const hasAppended = await this.store.inTurn(`log ${follower.waveId}`, async (store) => {
      await follower.follow(store)
      const append = judge()
      if (append) await store.log.append([append])
      return append !== undefined
    })
    if (hasAppended) this.bus.tell(follower.waveId, { type: 'changed' })
  }
}
