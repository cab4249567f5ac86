import { setImmediate, setTimeout } from 'node:timers/promises'
import { isUnreachable } from '../storage/db/not-saved.ts'
import type { Store } from '../storage/store.ts'
import type { Append, Head } from '../storage/tables/log/log.ts'
import { noSuchWave } from '../sync/gate/roster.ts'
import type { Bus } from '../sync/room/bus.ts'
import type { Follower, Judge, Ordering } from '../sync/room/context.ts'

/** A transaction costs five round trips however little it holds, so a busy node lets some work gather. */
const LEAST_MS_BETWEEN_GROUPS = 12

interface Turn {
  room: Follower
  judge: Judge
  resolve(): void
  reject(error: unknown): void
}

function lockOf({ room }: Turn): string {
  return `log ${room.waveId}`
}

/**
 * The order of a log that several nodes write. A node takes the wave's lock, reads what the others have appended, and
 * only then judges, so the gate sees every update in the log's order. Waves whose locks are free share a transaction,
 * and one whose lock is taken, or that has much to judge, goes by itself, so that it holds up no other.
 */
export class SharedLog implements Ordering {
  private readonly waiting: Turn[] = []
  private isRunning = false

  constructor(
    private readonly store: Store,
    private readonly bus: Bus,
  ) {}

  /** Work gathers between groups instead. */
  ready(): Promise<void> {
    return setImmediate()
  }

  /** The wave's next turn reads whatever did reach the log. */
  async survives(failure: unknown): Promise<boolean> {
    return isUnreachable(failure)
  }

  commit(room: Follower, judge: Judge, isLarge: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const turn = { room, judge, resolve, reject }
      if (isLarge) return this.alone(turn)
      this.waiting.push(turn)
      if (!this.isRunning) void this.run()
    })
  }

  private async run(): Promise<void> {
    this.isRunning = true
    while (this.waiting.length > 0) {
      await setImmediate()
      const start = performance.now()
      await this.together(this.waiting.splice(0))
      const rest = start + LEAST_MS_BETWEEN_GROUPS - performance.now()
      if (rest >= 1) await setTimeout(rest)
    }
    this.isRunning = false
  }

  private async together(turns: Turn[]): Promise<void> {
    let group = turns
    try {
      const heads = await this.store.transaction(undefined, async (store) => {
        const held = await store.tryLocks(turns.map(lockOf))
        group = turns.filter((turn) => held.has(lockOf(turn)))
        for (const turn of turns) if (!held.has(lockOf(turn))) this.alone(turn)
        return take(store, group)
      })
      this.finish(group, heads)
    } catch (error) {
      // One wave's trouble must not fail the others.
      for (const turn of group) {
        if (isUnreachable(error) || group.length === 1) turn.reject(error)
        else this.alone(turn)
      }
    }
  }

  private alone(turn: Turn): void {
    this.store
      .transaction(lockOf(turn), (store) => take(store, [turn]))
      .then((heads) => this.finish([turn], heads), turn.reject)
  }

  private finish(turns: Turn[], heads: Map<string, Head>): void {
    for (const [waveId, head] of heads) this.bus.tell(waveId, { type: 'changed', head })
    for (const turn of turns) turn.resolve()
  }
}

/** For waves whose locks are held. Returns the new heads of those that have moved on. */
async function take(store: Store, turns: Turn[]): Promise<Map<string, Head>> {
  const heads = await store.log.heads(turns.map(({ room }) => room.waveId))
  const [appends, moved] = [[] as Append[], new Map<string, Head>()]
  for (const { room, judge } of turns) {
    const head = heads.get(room.waveId)
    if (!head) throw noSuchWave()
    await room.follow(store, head)
    const append = await judge()
    if (!append) continue
    appends.push(append)
    moved.set(room.waveId, {
      ...head,
      version: head.version + append.entries.length,
      claimCount: head.claimCount + append.claims.length,
      sweepCount: head.sweepCount + (append.sweep ? 1 : 0),
    })
  }
  await store.log.append(appends)
  return moved
}
