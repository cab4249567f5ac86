import { FLOW } from '../../../protocol/posts.ts'
import { idsIn } from '../../../protocol/rich-text/reading.ts'
import type { Store } from '../../storage/store.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import { decodeUpdate, encodeUpdate } from '../../sync/document/codec.ts'
import { collected } from '../../sync/document/update.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { ActivityIndexer } from '../inbox/activity-indexer.ts'
import { namedIn } from '../messages/attachments.ts'

/**
 * Takes all that a post ever held out of the database. Its writes keep their clocks and lose their content, so
 * the log stays whole, and a client that checkpoint has them cannot bring them back: the server knows those clocks.
 */
export class Eraser {
  constructor(
    private readonly store: Store,
    private readonly rooms: Rooms,
    private readonly digests: ActivityIndexer,
  ) {}

  async erase(subject: Subject, ownerId: string): Promise<void> {
    await this.rooms.use(subject.waveId, async (room) => {
      await this.store.postLog.beginErasure(subject)
      try {
        await room.commit(ownerId, { type: 'erase', id: subject.id })
      } finally {
        await this.scrub(subject, room)
      }
    })
  }

  /** Finishes what a crash cut short. */
  resume(subject: Subject): Promise<void> {
    return this.rooms.use(subject.waveId, (room) => this.scrub(subject, room))
  }

  /** Each step can be done twice, and the wave can be loaded between any two. */
  private async scrub(subject: Subject, room: Room): Promise<void> {
    const { postLog, instances } = this.store
    if (room.committed.document.posts.get(subject.id)?.gone === 'erased') {
      await instances.erase(subject.waveId, subject.id)
      await this.rooms.refresh(subject.waveId)
      await this.dropAttachments(subject, room)
      for await (const page of postLog.read(subject, 'bytes', 0)) {
        const { document } = room.committed
        const blanked = page.map(({ version, bytes }) => {
          const { writes, deletions } = decodeUpdate(bytes)
          const kept = writes.map((write) =>
            document.find(write).place?.root === FLOW ? write : collected(write),
          )
          return { version, bytes: encodeUpdate({ writes: kept, deletions }) }
        })
        await postLog.overwrite(subject.waveId, blanked)
      }
      room.committed.forget(subject.id)
      await room.committed.snapshot()
      await this.store.searchTexts.remove(subject.waveId, [subject.id])
      // A digest under way may be taking a checkpoint of what has just been overwritten.
      await this.digests.flush()
    }
    await postLog.endErasure(subject)
  }

  /** A file that another message shows stays, or naming one would be a way to have it destroyed. */
  private async dropAttachments(subject: Subject, { committed }: Room): Promise<void> {
    const { postLog, attachments } = this.store
    const known = await attachments.of(subject.waveId)
    const doomed = new Set<string>()
    for await (const page of postLog.read(subject, 'bytes', 0)) {
      for (const { bytes } of page) for (const id of namedIn(bytes, known)) doomed.add(id)
    }
    if (doomed.size === 0) return
    for (const postId of committed.document.posts.keys()) {
      for (const id of idsIn(committed.document.body(postId), 'attachment')) doomed.delete(id)
    }
    for (const id of doomed) await attachments.remove(subject.waveId, id)
  }
}
