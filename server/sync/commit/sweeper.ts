import { setTimeout } from 'node:timers/promises'
import type { Id } from '../document/update.ts'
import type { CommittedWave } from './committed-wave.ts'
import type { Sequencer } from './sequencer.ts'

/** An overwritten value takes about 10 bytes to download, so these come to 40 KB. */
const MIN_OVERWRITTEN_TO_SWEEP = 4000

/**
 * Counting tombstones walks every gadget's keys, so it waits until the number of writes has grown by this much, and by
 * an eighth.
 */
const MIN_GROWTH_BETWEEN_COUNTS = 1000

/** A socket that takes longer than this to answer is not waited for. */
const MAX_ROUND_TRIP_MS = 30_000

/**
 * An extra wait before a sweep. A browser answers a ping before its page has read the earlier frames, and the sockets
 * of other nodes are not pinged at all.
 */
const GRACE_MS = { alone: 250, inCluster: 5000 }

/** The part of a room that the sweeper needs. */
interface Sweepable {
  readonly committed: CommittedWave
  readonly sequencer: Sequencer
  readonly members: ReadonlySet<{ roundTrip(): Promise<void> }>
}

/**
 * Decides when overwritten values are swept out of a wave. It records each key's winning write, and waits until every
 * socket has received those and sent its own earlier writes. So no connected client can build on a write that the sweep
 * removes.
 */
export class Sweeper {
  private state: 'watching' | 'sweeping' | 'stopped' = 'watching'
  private nextCountAt = MIN_OVERWRITTEN_TO_SWEEP

  constructor(
    private readonly room: Sweepable,
    private readonly isShared: boolean,
  ) {}

  /** Call this when the document has changed. */
  note(): void {
    const { document } = this.room.committed
    const { writeCount } = document
    if (this.state !== 'watching' || writeCount < this.nextCountAt) return
    const { overwritten, winners } = document.sweepCandidates()
    // A sweep is worth its cost only once overwritten values outnumber the other writes.
    if (overwritten >= Math.max(MIN_OVERWRITTEN_TO_SWEEP, writeCount - overwritten)) void this.sweep(winners)
    else this.nextCountAt = writeCount + Math.max(MIN_GROWTH_BETWEEN_COUNTS, writeCount / 8)
  }

  stop(): void {
    this.state = 'stopped'
  }

  private async sweep(winners: Id[][]): Promise<void> {
    const { members, sequencer } = this.room
    const sleep = (milliseconds: number): Promise<void> => setTimeout(milliseconds, undefined, { ref: false })
    this.state = 'sweeping'
    await sleep(this.isShared ? GRACE_MS.inCluster : GRACE_MS.alone)
    await Promise.race([
      Promise.all([...members].map((member) => member.roundTrip())),
      sleep(MAX_ROUND_TRIP_MS),
    ])
    let failure: unknown
    for (const sweep of winners) {
      if (failure || this.state !== 'sweeping') break
      failure = await new Promise((settle) => sequencer.submit({ author: '', sweep, settle }))
    }
    if (this.state !== 'sweeping') return
    this.state = 'watching'
    this.nextCountAt = MIN_OVERWRITTEN_TO_SWEEP
    // After a failure it waits for the next change, which shows that commits work again.
    if (!failure) this.note()
  }
}
