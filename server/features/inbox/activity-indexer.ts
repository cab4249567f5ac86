import type { Logger } from 'pino'
import { idsIn, plainText } from '../../../protocol/rich-text/reading.ts'
import type { Store } from '../../storage/store.ts'
import type { Digest } from '../../storage/tables/inbox/activities.ts'
import type { Digestible } from '../../sync/room/context.ts'
import { bulletinOf } from '../gadgets/formats/webxdc/summary.ts'
import { CHECKPOINT_WEIGHT, type PostHistory } from '../history/post-history.ts'
import type { InboxNotifier } from './inbox-notifier.ts'

/** Long enough to gather a burst of typing or voting into one write. */
const DELAY_MS = 500
/** A digest costs as much as ten deltas, so the more waves there were in one round, the later the next. */
const DELAY_MS_PER_WAVE = 50
const LONGEST_DELAY_MS = 5000
const RETRY_MS = 5000

/**
 * Brings inboxes, search and stills up to date with the log, a moment after it and off the way of a delta.
 * All that it writes follows from the log, so after a failure or a crash it only has to run again.
 */
export class ActivityIndexer {
  private readonly waiting = new Set<Digestible>()
  private delay = DELAY_MS
  private timer: NodeJS.Timeout | undefined
  private saved: Promise<void> = Promise.resolve()
  private checkpointed: Promise<void> = Promise.resolve()

  constructor(
    private readonly store: Store,
    private readonly history: PostHistory,
    private readonly inboxNotifier: InboxNotifier,
    private readonly logger: Logger,
  ) {}

  note(room: Digestible, delay = this.delay): void {
    this.waiting.add(room)
    this.timer ??= setTimeout(() => this.catchUp(), delay).unref()
  }

  /** Resolves when inboxes and search reflect all that was committed before the call, or could not be made to. */
  catchUp(): Promise<void> {
    clearTimeout(this.timer)
    this.timer = undefined
    this.saved = this.saved.then(async () => {
      const rooms = [...this.waiting]
      this.waiting.clear()
      this.delay = Math.min(LONGEST_DELAY_MS, Math.max(DELAY_MS, rooms.length * DELAY_MS_PER_WAVE))
      await this.save(rooms).catch((error: unknown) => {
        this.logger.warn({ err: error }, 'Inboxes and search could not be updated, and will be later.')
        for (const room of rooms) this.note(room, RETRY_MS)
      })
    })
    return this.saved
  }

  /** The same, and waits for stills too. */
  async flush(): Promise<void> {
    await this.catchUp()
    await this.checkpointed
  }

  async stop(): Promise<void> {
    await this.flush()
    clearTimeout(this.timer)
  }

  private async save(rooms: Digestible[]): Promise<void> {
    if (rooms.length === 0) return
    // One by one, so as to leave PostgreSQL's connections to the commits.
    const digests: Digest[] = []
    for (const room of rooms) digests.push(await this.digest(room))
    const heavy = await this.store.activities.save(digests, CHECKPOINT_WEIGHT)
    for (const [index, room] of rooms.entries()) {
      const { changed } = digests[index] as Digest
      const posts = changed.map(({ id, kind, action, version, author, mentions }) => ({
        id,
        kind,
        action,
        version,
        author,
        mentions,
      }))
      if (posts.length === 0 && (digests[index] as Digest).gone.length === 0 && this.store.isShared) continue
      if (posts.length > 0) room.notify({ type: 'activity', posts })
      this.inboxNotifier.ring(room.roster.participants.keys())
    }
    for (const subject of heavy) {
      const { kind } =
        rooms.find(({ waveId }) => waveId === subject.waveId)?.committed.document.posts.get(subject.id) ?? {}
      this.checkpointed = this.checkpointed
        .then(() => kind && this.history.saveDueCheckpoints(subject, kind))
        .catch((error: unknown) =>
          this.logger.warn({ err: error }, 'A still could not be saved. Playback is slower without it.'),
        )
    }
  }

  private async digest(room: Digestible): Promise<Digest> {
    const { waveId, committed, roster } = room
    const digest: Digest = { waveId, version: committed.version, changed: [], texts: [], gone: [] }
    for (const touch of await this.store.activities.touched(waveId, digest.version)) {
      const post = committed.document.posts.get(touch.id)
      if (!post || post.gone) {
        digest.gone.push(touch.id)
        continue
      }
      if (roster.instances.get(touch.id)?.webxdc) {
        const bulletin = await bulletinOf(this.store, room, touch.id, touch.version)
        digest.changed.push({ ...touch, kind: post.kind, mentions: Object.keys(bulletin.notices), bulletin })
        continue
      }
      const body = post.kind === 'message' ? committed.document.body(touch.id) : []
      digest.changed.push({ ...touch, kind: post.kind, mentions: idsIn(body, 'mention') })
      if (post.kind === 'message')
        digest.texts.push({ postId: touch.id, author: post.author, time: post.time, text: plainText(body) })
    }
    return digest
  }
}
