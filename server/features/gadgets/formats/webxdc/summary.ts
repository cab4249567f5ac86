// What a webxdc app's updates have said to people, gathered for inboxes.
import type { Delta } from '../../../../../protocol/state.ts'
import { addressOf, isUpdateKey, newsIn } from '../../../../../protocol/webxdc/updates.ts'
import type { Store } from '../../../../storage/store.ts'
import type { GadgetSummary } from '../../../../storage/tables/inbox/activities.ts'
import type { Digestible } from '../../../../sync/room/context.ts'

/** Carries an app's bulletin on to a version. A notice stays in it until the person has seen the app since. */
export async function bulletinOf(
  store: Store,
  { waveId, roster }: Digestible,
  id: string,
  upTo: number,
): Promise<GadgetSummary> {
  const { version: after, bulletin } = await store.activities.bulletinOf(waveId, id)
  for await (const page of store.postLog.read({ waveId, id }, 'changes', after, upTo)) {
    for (const { version, author, changes } of page) {
      delete bulletin.notices[author]
      for (const [key, json] of JSON.parse(changes ?? '[]') as Delta) {
        const news = json !== null && isUpdateKey(key) && newsIn(json)
        if (!news) continue
        bulletin.info = news.info ?? bulletin.info
        bulletin.summary = news.summary ?? bulletin.summary
        bulletin.document = news.document ?? bulletin.document
        for (const reader of roster.participants.keys()) {
          const text = reader !== author && news.noticeFor(addressOf(reader, id))
          if (text) bulletin.notices[reader] = { version, text }
        }
      }
    }
  }
  const notices = Object.entries(bulletin.notices)
  if (notices.length === 0) return bulletin
  const read = await store.inboxes.readVersions(waveId, id)
  const unread = notices.filter(([reader, { version }]) => version > (read.get(reader) ?? version))
  return { ...bulletin, notices: Object.fromEntries(unread) }
}
