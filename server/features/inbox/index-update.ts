import { idsIn, plainText } from '../../../protocol/rich-text/reading.ts'
import { termsOf } from '../../base/search-words.ts'
import { inSlices } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { IndexUpdate } from '../../storage/tables/inbox/activities.ts'
import type { Room } from '../../sync/room/room.ts'
import { formatOf } from '../gadgets/index.ts'

/** Works out what a wave's log, since it was last indexed, changes in inboxes and search. */
export async function indexUpdateOf(store: Store, room: Room): Promise<IndexUpdate> {
  const { waveId, committed, roster } = room
  const update: IndexUpdate = { waveId, version: committed.version, changed: [], texts: [], gone: [] }
  for (const change of await store.activities.unindexedChanges(waveId, update.version)) {
    const { id, version } = change
    const post = committed.document.posts.get(id)
    if (!post || post.gone) {
      update.gone.push(id)
    } else if (post.kind === 'gadget') {
      const summary = await formatOf(roster.instances.get(id)).summarize?.(store, room, id, version)
      update.changed.push({
        ...change,
        kind: 'gadget',
        mentions: Object.keys(summary?.notices ?? {}),
        summary,
      })
    } else {
      const body = committed.document.body(id)
      update.changed.push({ ...change, kind: 'message', mentions: idsIn(body, 'mention') })
      const text = plainText(body)
      const terms = await inSlices(termsOf(text))
      update.texts.push({ postId: id, author: post.author, time: post.time, text, terms })
    }
  }
  return update
}
