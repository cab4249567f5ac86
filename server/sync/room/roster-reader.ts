import { setTimeout } from 'node:timers/promises'
import type { Store } from '../../storage/store.ts'
import { Roster } from '../gate/roster.ts'

/** Reading a large roster takes a while. The more callers shared a read, the longer the rest before the next. */
const REST_FOR_EACH_MS_AND_CALLER = 2
const LONGEST_REST_MS = 250
const QUICK_READ_MS = 2

/** A room, as far as its roster concerns it. */
interface Keeper {
  readonly waveId: string
  adopt(roster: Roster): void
  abandon(cause: unknown): void
}

/** Reads a wave's roster again for its room, when that has changed. */
export class RosterReader {
  private readonly reads = { begun: 0, adopted: 0 }
  private rested: Promise<void> = Promise.resolve()
  private callers = 0
  private next: Promise<void> | undefined

  constructor(
    private readonly room: Keeper,
    private readonly store: Store,
  ) {}

  /** Reads take turns, and callers who come during one share the next. */
  refresh(): Promise<void> {
    this.callers++
    this.next ??= this.rested.then(() => {
      this.next = undefined
      const [start, callers] = [performance.now(), this.callers]
      this.callers = 0
      const read = this.read(this.store).catch((error: unknown) => this.room.abandon(error))
      this.rested = read.then(async () => {
        const took = performance.now() - start
        if (took > QUICK_READ_MS)
          await setTimeout(Math.min(LONGEST_REST_MS, REST_FOR_EACH_MS_AND_CALLER * took * callers))
      })
      return read
    })
    return this.next
  }

  /** Reads at once, as inside a transaction. A read that began earlier never takes the place of one that began later. */
  async read(store: Store): Promise<void> {
    const turn = ++this.reads.begun
    const roster = await Roster.load(store, this.room.waveId)
    if (turn < this.reads.adopted) return
    this.reads.adopted = turn
    this.room.adopt(roster)
  }
}
