import { setTimeout } from 'node:timers/promises'
import type { Store } from '../../storage/store.ts'
import { pauseAfterRosterLoad } from '../commit/scheduling.ts'
import { Roster } from '../gate/roster.ts'

/** The part of a room that the loader needs. */
interface RosterHolder {
  readonly waveId: string
  adopt(roster: Roster): void
  abandon(cause: unknown): void
}

/** Loads a room's roster again when it has changed. */
export class RosterLoader {
  private readonly loads = { begun: 0, adopted: 0 }
  private ready: Promise<void> = Promise.resolve()
  private callers = 0
  private next: Promise<void> | undefined

  constructor(
    private readonly room: RosterHolder,
    private readonly store: Store,
  ) {}

  /** Runs one load at a time. Calls that are made during a load share the next one. */
  refresh(): Promise<void> {
    this.callers++
    this.next ??= this.ready.then(() => {
      const start = performance.now()
      const { callers } = this
      this.next = undefined
      this.callers = 0
      const loaded = this.load(this.store).catch((error: unknown) => this.room.abandon(error))
      this.ready = loaded.then(async () => {
        const pause = pauseAfterRosterLoad(performance.now() - start, callers)
        if (pause > 0) await setTimeout(pause)
      })
      return loaded
    })
    return this.next
  }

  /** Loads at once, which a caller inside a transaction needs. Of two loads that overlap, the later to begin wins. */
  async load(store: Store): Promise<void> {
    const serial = ++this.loads.begun
    const roster = await Roster.load(store, this.room.waveId)
    if (serial < this.loads.adopted) return
    this.loads.adopted = serial
    this.room.adopt(roster)
  }
}
