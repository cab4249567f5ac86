import type { Logger } from 'pino'
import type { Post } from '../../../protocol/posts.ts'
import { FLOW } from '../../../protocol/posts.ts'
import { idsIn } from '../../../protocol/rich-text/reading.ts'
import { Events } from '../../base/events.ts'
import type { Store } from '../../storage/store.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import { decodeUpdate, encodeUpdate } from '../../sync/document/codec.ts'
import { collected } from '../../sync/document/update.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { attachmentsNamedIn } from './named-attachments.ts'

/**
 * Deletes everything that a post ever held from the database. Its Yjs writes keep their clocks and lose their content.
 * So the log still applies, and a client that has the old writes cannot bring them back: their clocks are taken.
 */
export class Eraser {
  /** The erasure is not finished until the listeners have deleted whatever they derived from the post. */
  readonly events = new Events<{ erased: Subject }>()

  constructor(
    private readonly store: Store,
    private readonly rooms: Rooms,
  ) {}

  async erase(subject: Subject, kind: Post['kind'], ownerId: string): Promise<void> {
    await this.rooms.use(subject.waveId, async (room) => {
      room.committed.post(kind, subject.id)
      await room.transact(ownerId, () => ({
        proposals: [{ type: 'erase', id: subject.id }],
        writeTables: ({ postLog }) => postLog.beginErasure(subject),
      }))
      await this.scrub(subject, room)
    })
  }

  /** Finishes an erasure that a crash cut short. */
  resume(subject: Subject): Promise<void> {
    return this.rooms.use(subject.waveId, (room) => this.scrub(subject, room))
  }

  /** For start-up. A wave that cannot be read, or a full disk, must not keep the server from serving the rest. */
  async resumeAll(logger: Logger): Promise<void> {
    for (const subject of await this.store.postLog.unfinishedErasures()) {
      await this.resume(subject).catch((err: unknown) =>
        logger.warn({ err }, 'Work left over from the last run could not be finished.'),
      )
    }
  }

  /** Each step is idempotent, and the wave can be loaded between any two. */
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
      await this.events.emitAndWait('erased', subject)
    }
    await postLog.endErasure(subject)
  }

  /** A file that another message shows is kept, or anyone could have a file destroyed by naming it in their own. */
  private async dropAttachments(subject: Subject, { committed }: Room): Promise<void> {
    const { postLog, attachments } = this.store
    const known = await attachments.of(subject.waveId)
    const toDelete = new Set<string>()
    for await (const page of postLog.read(subject, 'bytes', 0)) {
      for (const { bytes } of page) for (const id of attachmentsNamedIn(bytes, known)) toDelete.add(id)
    }
    if (toDelete.size === 0) return
    for (const postId of committed.document.posts.keys()) {
      for (const id of idsIn(committed.document.body(postId), 'attachment')) toDelete.delete(id)
    }
    for (const id of toDelete) await attachments.remove(subject.waveId, id)
  }
}
