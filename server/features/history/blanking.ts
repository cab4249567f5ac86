import { FLOW } from '../../../protocol/posts.ts'
import { inSlices, type Work } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { StoredUpdate } from '../../storage/tables/log/log.ts'
import { encodeUpdate, readUpdate } from '../../sync/document/codec.ts'
import { collected, type Id, sameId } from '../../sync/document/update.ts'

/**
 * Takes the content out of one post's log entries. Its Yjs writes keep their clocks, so the log still applies, and a
 * client that has the old writes cannot bring them back. Its writes to the flow stay whole.
 */
export class Blanker {
  /** Only the server writes a post, and each write replaces the one before. */
  private lastInFlow: Id | undefined

  /** Call this with each of the post's entries, oldest first. An entry that is blank already stays as it is. */
  blank(update: Uint8Array): Promise<Uint8Array> {
    return inSlices(this.blanking(update))
  }

  private *blanking(update: Uint8Array): Work<Uint8Array> {
    const { writes, deletions } = yield* readUpdate(update)
    const kept = writes.map((write) => {
      const isInFlow = write.parent === FLOW || (write.origin && sameId(write.origin, this.lastInFlow))
      if (!isInFlow) return collected(write)
      this.lastInFlow = write
      return write
    })
    return encodeUpdate({ writes: kept, deletions })
  }
}

/**
 * A wave's log up to a version, with erased posts blank even if their rows have yet to be rewritten. It fails at the
 * end if a post was erased after that version, since it may then have yielded some of that post's rows and not others.
 */
export async function* readLogWithoutErased(
  { log, postLog }: Store,
  waveId: string,
  upTo: number,
): AsyncGenerator<StoredUpdate[]> {
  const blankers = new Map((await postLog.erased(waveId)).map((id) => [id, new Blanker()]))
  for await (const page of log.read(waveId, 0, upTo)) {
    for (const entry of page) {
      const blanker = blankers.get(entry.subject)
      if (blanker) entry.bytes = await blanker.blank(entry.bytes)
    }
    yield page
  }
  if ((await postLog.erased(waveId, upTo)).length > 0)
    throw new Error('A post was erased while the history was being read.')
}
