import {
  addressOf,
  isUpdateKey,
  MAX_UPDATE_BYTES,
  metadataIn,
} from '../../../../../protocol/formats/webxdc/updates.ts'
import type { Delta } from '../../../../../protocol/state.ts'
import { inSlices, type Work } from '../../../../base/slices.ts'
import type { Store } from '../../../../storage/store.ts'
import type { GadgetSummary } from '../../../../storage/tables/inbox/activities.ts'
import type { Room } from '../../../../sync/room/room.ts'

/**
 * Folds the metadata of an app's updates, up to a version, into its stored summary. A notice for one person is kept
 * until they have read or changed the app.
 */
export async function summarizeUpdates(
  store: Store,
  { waveId, roster }: Room,
  id: string,
  upTo: number,
): Promise<GadgetSummary> {
  const { version: after, summary } = await store.activities.summaryOf(waveId, id)
  function* fold(rows: Array<{ version: number; author: string; changes?: string | null }>): Work {
    for (const { version, author, changes } of rows) {
      delete summary.notices[author]
      for (const [key, json] of JSON.parse(changes ?? '[]') as Delta) {
        // Only a hand-made client can write a longer update, which is not worth the time to parse.
        const metadata =
          json !== null && json.length <= MAX_UPDATE_BYTES && isUpdateKey(key) && metadataIn(json)
        if (!metadata) continue
        summary.info = metadata.info ?? summary.info
        summary.summary = metadata.summary ?? summary.summary
        summary.document = metadata.document ?? summary.document
        for (const reader of roster.participants.keys()) {
          const text = reader !== author && metadata.noticeFor(addressOf(reader, id))
          if (text) summary.notices[reader] = { version, text }
        }
        yield
      }
    }
  }
  for await (const page of store.postLog.read({ waveId, id }, 'changes', after, upTo))
    await inSlices(fold(page))
  const notices = Object.entries(summary.notices)
  if (notices.length === 0) return summary
  const read = await store.inboxes.readVersions(waveId, id)
  const unread = notices.filter(([reader, { version }]) => version > (read.get(reader) ?? version))
  return { ...summary, notices: Object.fromEntries(unread) }
}
