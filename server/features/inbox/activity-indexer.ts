import type { Logger } from 'pino'
import { yieldToOtherWaves } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { IndexUpdate } from '../../storage/tables/inbox/activities.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import { isWaveGone } from '../../sync/gate/roster.ts'
import { ShuttingDown } from '../../sync/room/closing.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { Eraser, PostHistory } from '../history/index.ts'
import { CHECKPOINT_WEIGHT } from '../history/index.ts'
import type { InboxNotifier } from './inbox-notifier.ts'
import { indexUpdateOf, portionsOf } from './index-update.ts'

/** Long enough to gather a burst of typing or voting into one write. */
const MIN_DELAY_MS = 500
/** Indexing a wave costs as much as ten deltas, so the more waves there were in one pass, the later the next. */
const DELAY_MS_PER_WAVE = 50
const MAX_DELAY_MS = 5000

export interface IndexerParts {
  store: Store
  rooms: Rooms
  history: PostHistory
  eraser: Eraser
  notifier: InboxNotifier
  logger: Logger
}

/**
 * Brings inboxes, search and playback's checkpoints up to date with the log, a moment after each commit. All that it
 * writes is derived from the log, so after a failure or a crash it only has to run again.
 */
export class ActivityIndexer {
  private readonly waiting = new Set<Room>()
  /** The ids of the waves whose last attempt failed. */
  private readonly failed = new Set<string>()
  private delay = MIN_DELAY_MS
  private timer: NodeJS.Timeout | undefined
  private indexed: Promise<void> = Promise.resolve()
  private checkpointed: Promise<void> = Promise.resolve()

  constructor(private readonly parts: IndexerParts) {
    parts.rooms.events.on('committed', (room) => this.enqueue(room))
    // A pass that is under way may be saving the words, or a checkpoint, of what has just been erased.
    parts.eraser.events.on('erased', () => this.flush())
  }

  enqueue(room: Room): void {
    this.waiting.add(room)
    this.timer ??= setTimeout(() => this.indexWaiting(), this.delay).unref()
  }

  /** Enqueues the waves whose index is behind their log: all of them, or those of one person. */
  async enqueueBehind(participantId?: string): Promise<void> {
    for (const waveId of await this.parts.store.activities.behind(participantId))
      await this.enqueueWave(waveId)
  }

  async enqueueFailed(): Promise<void> {
    for (const waveId of [...this.failed]) await this.enqueueWave(waveId)
  }

  /** Resolves when one person's waves are indexed as far as they were committed before the call, or have failed to be. */
  async catchUpFor(participantId: string): Promise<void> {
    // In a cluster, this node hears nothing of the waves that only other nodes have open.
    if (this.parts.store.isShared || this.failed.size > 0) await this.enqueueBehind(participantId)
    await this.indexWaiting()
  }

  /** For an import or a duplicate. In one transaction, its whole log would keep every other wave from saving. */
  async indexNewWave(room: Room): Promise<void> {
    const { store } = this.parts
    for (const portion of await portionsOf(store, room)) {
      this.indexed = this.indexed
        .then(async () => this.save([[room, await indexUpdateOf(store, room, portion)]]))
        .catch((error: unknown) => this.fail(room.waveId, error))
      await this.indexed
      if (this.failed.has(room.waveId)) return
      await yieldToOtherWaves()
    }
  }

  /** Indexes all that is waiting, and waits for its checkpoints too. */
  async flush(): Promise<void> {
    await this.indexWaiting()
    await this.checkpointed
  }

  private async enqueueWave(waveId: string): Promise<void> {
    await this.parts.rooms
      .use(waveId, (room) => this.enqueue(room))
      .catch((error) => this.fail(waveId, error))
  }

  private indexWaiting(): Promise<void> {
    clearTimeout(this.timer)
    this.timer = undefined
    this.indexed = this.indexed.then(async () => {
      const rooms = [...this.waiting]
      this.waiting.clear()
      this.delay = Math.min(MAX_DELAY_MS, Math.max(MIN_DELAY_MS, rooms.length * DELAY_MS_PER_WAVE))
      // One by one, to leave PostgreSQL's connections free for commits.
      const updates: Array<[Room, IndexUpdate]> = []
      for (const room of rooms) {
        try {
          updates.push([room, await indexUpdateOf(this.parts.store, room)])
        } catch (error) {
          this.fail(room.waveId, error)
        }
      }
      if (updates.length > 0) await this.save(updates)
    })
    return this.indexed
  }

  /** Saves in one transaction. If that fails, each wave is tried alone, so that one cannot stall the others. */
  private async save(updates: Array<[Room, IndexUpdate]>): Promise<void> {
    try {
      const needCheckpoints = await this.parts.store.activities.save(
        updates.map(([, update]) => update),
        CHECKPOINT_WEIGHT,
      )
      for (const [room, update] of updates) {
        this.failed.delete(room.waveId)
        this.announce(room, update)
        for (const subject of needCheckpoints)
          if (subject.waveId === room.waveId) this.checkpoint(room, subject)
      }
    } catch (error) {
      for (const each of updates) {
        if (updates.length > 1) await this.save([each])
        else this.fail(each[0].waveId, error)
      }
    }
  }

  private announce(room: Room, { changed, gone }: IndexUpdate): void {
    // Another node has already indexed and announced it.
    if (changed.length === 0 && gone.length === 0 && this.parts.store.isShared) return
    const posts = changed.map(({ id, kind, action, version, author, mentions }) => ({
      id,
      kind,
      action,
      version,
      author,
      mentions,
    }))
    if (posts.length > 0) room.notify({ type: 'activity', posts })
    this.parts.notifier.notify([...room.roster.participants.keys()])
  }

  private checkpoint(room: Room, subject: Subject): void {
    const { history, logger } = this.parts
    const post = room.committed.document.posts.get(subject.id)
    if (!post) return
    this.checkpointed = this.checkpointed
      .then(() => history.saveDueCheckpoints(subject, post.kind))
      .catch((err: unknown) =>
        logger.warn({ err }, 'A checkpoint could not be saved. Playback is slower without it.'),
      )
  }

  private fail(waveId: string, err: unknown): void {
    if (isWaveGone(err) || err instanceof ShuttingDown) return void this.failed.delete(waveId)
    if (!this.failed.has(waveId))
      this.parts.logger.warn({ err, waveId }, 'Inboxes and search could not be updated, and will be later.')
    this.failed.add(waveId)
  }
}
