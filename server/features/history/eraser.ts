import type { Logger } from 'pino'
import type { Post } from '../../../protocol/posts.ts'
import { idsIn } from '../../../protocol/rich-text/reading.ts'
import { Events } from '../../base/events.ts'
import { KeyedMutex } from '../../base/keyed-mutex.ts'
import { inSlices } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import type { CommittedWave } from '../../sync/commit/committed-wave.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { Blanker } from './blanking.ts'
import { attachmentsNamedIn } from './named-attachments.ts'

export const UNFINISHED_WARNING =
  'An erasure could not be finished, and will be tried again. The post is not served, but is still in the database.'

/**
 * Deletes everything that a post ever held, in two stages.
 *
 * One transaction logs the erasure and deletes the post's rows in other tables. From then on no node serves the post,
 * whatever the log and the snapshot still hold, since a wave forgets its erased posts whenever it reads them.
 *
 * The rest takes too long for a transaction: the snapshot and the post's entries are rewritten. Any node may do that,
 * and may do it again.
 */
export class Eraser {
  /** The erasure is not finished until the listeners have deleted whatever they derived from the post. */
  readonly events = new Events<{ erased: Subject }>()
  private readonly finishing = new KeyedMutex()

  constructor(
    private readonly store: Store,
    private readonly rooms: Rooms,
  ) {}

  async erase(subject: Subject, kind: Post['kind'], ownerId: string): Promise<void> {
    await this.rooms.use(subject.waveId, async (room) => {
      room.committed.post(kind, subject.id)
      await room.transact(ownerId, async (store) => {
        const attachmentIds = await attachmentsOnlyIn(store, subject, room.committed)
        return {
          proposals: [{ type: 'erase', id: subject.id }],
          changesRoster: true,
          async writeTables(transaction) {
            await transaction.postLog.beginErasure(subject)
            await deleteRows(transaction, subject, attachmentIds)
          },
        }
      })
      await this.finish(room)
    })
  }

  /** Finishes a wave's erasures that a crash or a failure cut short. */
  resume({ waveId }: Pick<Subject, 'waveId'>): Promise<void> {
    return this.rooms.use(waveId, (room) => this.finish(room))
  }

  /** Finishes every wave's erasures. If one wave fails, the others are still tried. */
  async resumeEach(): Promise<void> {
    const failures: unknown[] = []
    const unfinished = await this.store.postLog.unfinishedErasures()
    for (const waveId of new Set(unfinished.map(({ waveId }) => waveId)))
      await this.resume({ waveId }).catch((error: unknown) => failures.push(error))
    if (failures.length > 0) throw failures[0]
  }

  /** For start-up. A wave that cannot be read, or a full disk, must not keep the server from serving the rest. */
  async resumeAll(logger: Logger): Promise<void> {
    try {
      await this.store.searchTexts.markSecureDeleteFormat()
      await this.store.postLog.reopenOldErasures()
      await this.resumeEach()
    } catch (err) {
      logger.warn({ err }, UNFINISHED_WARNING)
    }
  }

  private finish(room: Room): Promise<void> {
    const { postLog, searchTexts } = this.store
    const { waveId, committed } = room
    return this.finishing.run(waveId, async () => {
      const erased: Subject[] = []
      for (const subject of await postLog.unfinishedErasures()) {
        if (subject.waveId !== waveId) continue
        if (committed.document.posts.get(subject.id)?.gone === 'erased') erased.push(subject)
        // The room has either yet to apply this one, or release 0.1.0 recorded it and then failed to log it.
        else if (!(await postLog.isErased(subject))) await postLog.endErasures([subject])
      }
      if (erased.length === 0) return
      // The snapshot goes first. Once it is saved, no node that is behind can replace it with one that has the content.
      await committed.snapshot()
      for (const subject of erased) await this.scrub(subject, room)
      await searchTexts.dropStaleKeys()
      await postLog.endErasures(erased)
    })
  }

  private async scrub(subject: Subject, room: Room): Promise<void> {
    const { store } = this
    // An erasure that release 0.1.0 began may still have these rows.
    const attachmentIds = await attachmentsOnlyIn(store, subject, room.committed)
    await store.transaction(undefined, (transaction) => deleteRows(transaction, subject, attachmentIds))
    if (room.roster.instances.has(subject.id)) await this.rooms.refresh(subject.waveId)

    const blanker = new Blanker()
    for await (const page of store.postLog.read(subject, 'bytes', 0)) {
      for (const entry of page) entry.bytes = await blanker.blank(entry.bytes)
      await store.postLog.overwrite(subject.waveId, page)
    }
    await this.events.emitAndWait('erased', subject)
  }
}

/** Deletes what tables other than the log hold of a post. */
async function deleteRows(store: Store, { waveId, id }: Subject, attachmentIds: string[]): Promise<void> {
  await store.activities.remove(waveId, [id])
  await store.instances.erase(waveId, id)
  for (const attachmentId of attachmentIds) await store.attachments.remove(waveId, attachmentId)
}

/** A file that another message shows is left out, or anyone could have a file destroyed by naming it in their own. */
async function attachmentsOnlyIn(
  store: Store,
  subject: Subject,
  committed: CommittedWave,
): Promise<string[]> {
  const known = await store.attachments.of(subject.waveId)
  if (known.size === 0) return []
  const named = new Set<string>()
  for await (const page of store.postLog.read(subject, 'bytes', 0)) {
    for (const { bytes } of page)
      for (const { id } of await inSlices(attachmentsNamedIn(bytes, known))) named.add(id)
  }
  if (named.size === 0) return []
  for (const postId of committed.document.posts.keys()) {
    if (postId === subject.id) continue
    for (const id of idsIn(committed.document.body(postId), 'attachment')) named.delete(id)
  }
  return [...named]
}
