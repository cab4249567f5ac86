import { setTimeout as startTimer } from 'node:timers'
import { setTimeout } from 'node:timers/promises'
import type { SweepCandidates } from '../document/sweep/candidates.ts'
import type { Id } from '../document/update.ts'
import type { CommittedWave } from './committed-wave.ts'
import type { Sequencer } from './sequencer.ts'

/** A tombstone takes about 10 bytes to download, so these come to 40 KB. */
const MIN_WRITES_TO_SWEEP = 4000

/** From this share of its limit on, a wave is checked after every change, though at most once in so long. */
const SHORT_OF_ROOM = 0.75
const MS_BETWEEN_CHECKS = 1000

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
  readonly members: ReadonlySet<{ readonly isPage: boolean; roundTrip(): Promise<void> }>
}

/**
 * Decides when overwritten values and deleted keys are swept out of a wave. It records each key's winning write, and waits until every
 * socket has received those and sent its own earlier writes. So no connected client can build on a write that the sweep
 * removes.
 */
export class Sweeper {
  private state: 'watching' | 'sweeping' | 'stopped' = 'watching'
  private nextCountAt = MIN_WRITES_TO_SWEEP
  private checkTimer: NodeJS.Timeout | undefined

  constructor(
    private readonly room: Sweepable,
    private readonly isShared: boolean,
    private readonly sizeLimit: number,
  ) {}

  /** Call this when the document has changed. */
  note(): void {
    const { document } = this.room.committed
    if (this.state !== 'watching') return
    if (document.writeCount >= this.nextCountAt) this.check()
    else if (document.size >= SHORT_OF_ROOM * this.sizeLimit)
      this.checkTimer ??= startTimer(() => this.check(), MS_BETWEEN_CHECKS).unref()
  }

  stop(): void {
    this.state = 'stopped'
    clearTimeout(this.checkTimer)
  }

  private check(): void {
    const { document } = this.room.committed
    const { writeCount } = document
    clearTimeout(this.checkTimer)
    this.checkTimer = undefined
    const portions = this.choose(document.sweepCandidates(), writeCount, document.size)
    if (portions.length > 0) void this.sweep(portions)
    else this.nextCountAt = writeCount + Math.max(MIN_GROWTH_BETWEEN_COUNTS, writeCount / 8)
  }

  private choose({ overwritten, deleted }: SweepCandidates, writeCount: number, size: number): Id[][] {
    // A sweep is worth its cost only once it removes most of the writes, or doubles the room that is left.
    const isMost = (writes: number): boolean => writes >= Math.max(MIN_WRITES_TO_SWEEP, writeCount - writes)
    const makesRoom = (freed: number): boolean =>
      size >= SHORT_OF_ROOM * this.sizeLimit && freed > Math.max(0, this.sizeLimit - size)
    if (isMost(overwritten.writes) || makesRoom(overwritten.size)) return overwritten.portions
    if (makesRoom(overwritten.size + deleted.size)) return [...deleted.portions, ...overwritten.portions]
    // A client that has a deleted key cannot write it again once it is swept. A page recovers, but a stock client stops.
    return isMost(deleted.writes) && [...this.room.members].every(({ isPage }) => isPage)
      ? deleted.portions
      : []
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
    this.nextCountAt = MIN_WRITES_TO_SWEEP
    // After a failure it waits for the next change, which shows that commits work again.
    if (!failure) this.note()
  }
}
