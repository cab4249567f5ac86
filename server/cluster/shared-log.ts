import { setImmediate, setTimeout } from 'node:timers/promises'
import { isUnreachable } from '../storage/db/not-saved.ts'
import type { Store } from '../storage/store.ts'
import type { Append, Head } from '../storage/tables/log/log.ts'
import type { Judge, LogFollower, Ordering } from '../sync/commit/ordering.ts'
import { DELAYS } from '../sync/commit/scheduling.ts'
import { noSuchWave } from '../sync/gate/roster.ts'
import type { Bus } from '../sync/room/bus.ts'

interface Waiting {
  room: LogFollower
  judge: Judge
  resolve(): void
  reject(error: unknown): void
}

function lockOf({ room }: Waiting): string {
  return `log ${room.waveId}`
}

/**
 * The `Ordering` for a log that several nodes write. A node takes the wave's lock, applies what the others have
 * appended, and only then judges, so the gate sees every update in the log's order. Waves whose locks are free share a
 * transaction. A wave whose lock is taken, or that has much to judge, gets its own, so that it holds up no other.
 */
export class SharedLog implements Ordering {
  private readonly waiting: Waiting[] = []
  private isRunning = false

  constructor(
    private readonly store: Store,
    private readonly bus: Bus,
  ) {}

  /** There is no need to wait here, since work gathers in the pause between transactions. */
  ready(): Promise<void> {
    return setImmediate()
  }

  /** If the commit did reach the log, the wave's next tick reads it from there like another node's. */
  async survives(failure: unknown): Promise<boolean> {
    return isUnreachable(failure)
  }

  commit(room: LogFollower, judge: Judge, alone: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const wave = { room, judge, resolve, reject }
      if (alone) return this.commitAlone(wave)
      this.waiting.push(wave)
      if (!this.isRunning) void this.run()
    })
  }

  private async run(): Promise<void> {
    this.isRunning = true
    while (this.waiting.length > 0) {
      await setImmediate()
      const start = performance.now()
      await this.commitTogether(this.waiting.splice(0))
      const pause = start + DELAYS.betweenSharedCommits - performance.now()
      if (pause >= 1) await setTimeout(pause)
    }
    this.isRunning = false
  }

  private async commitTogether(waves: Waiting[]): Promise<void> {
    let group = waves
    try {
      const heads = await this.store.transaction(undefined, async (store) => {
        const held = await store.tryLocks(waves.map(lockOf))
        group = waves.filter((wave) => held.has(lockOf(wave)))
        for (const wave of waves) if (!held.has(lockOf(wave))) this.commitAlone(wave)
        return judgeAndAppend(store, group)
      })
      this.finish(group, heads)
    } catch (error) {
      // Each is tried alone, so that one wave cannot fail the rest.
      for (const wave of group) {
        if (isUnreachable(error) || group.length === 1) wave.reject(error)
        else this.commitAlone(wave)
      }
    }
  }

  private commitAlone(wave: Waiting): void {
    this.store
      .transaction(lockOf(wave), (store) => judgeAndAppend(store, [wave]))
      .then((heads) => this.finish([wave], heads), wave.reject)
  }

  private finish(waves: Waiting[], heads: Map<string, Head>): void {
    for (const [waveId, head] of heads) this.bus.send(waveId, { type: 'changed', head })
    for (const wave of waves) wave.resolve()
  }
}

/** The waves' locks must be held. Returns the new heads of those that have changed. */
async function judgeAndAppend(store: Store, waves: Waiting[]): Promise<Map<string, Head>> {
  const heads = await store.log.heads(waves.map(({ room }) => room.waveId))
  const appends: Append[] = []
  const newHeads = new Map<string, Head>()
  for (const { room, judge } of waves) {
    const { waveId } = room
    let head = heads.get(waveId)
    if (!head) throw noSuchWave()
    await room.follow(store, head)
    const { append, writeTables } = await judge(store)
    if (writeTables) {
      await writeTables(store)
      // The roster's revision may have risen.
      head = (await store.log.heads([waveId])).get(waveId) ?? head
      newHeads.set(waveId, head)
    }
    if (!append) continue
    appends.push(append)
    newHeads.set(waveId, {
      ...head,
      version: head.version + append.entries.length,
      claimCount: head.claimCount + append.claims.length,
      sweepCount: head.sweepCount + (append.sweep ? 1 : 0),
    })
  }
  await store.log.append(appends)
  return newHeads
}
