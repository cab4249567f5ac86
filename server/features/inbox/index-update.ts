import { KiB } from '../../../protocol/limits.ts'
import { idsIn, plainText } from '../../../protocol/rich-text/reading.ts'
import { termsOf } from '../../base/search-words.ts'
import { inSlices, yieldToOtherWaves } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { IndexUpdate } from '../../storage/tables/inbox/activities.ts'
import type { Room } from '../../sync/room/room.ts'
import { formatOf } from '../gadgets/index.ts'

/** A part of a long log. */
export interface Portion {
  upTo: number
  /** Each post's last change in the whole log. A message's text is indexed only with that one. */
  lastVersions: ReadonlyMap<string, number>
}

const MAX_PER_PORTION = { versions: 2000, posts: 200, characters: 256 * KiB }

/** Splits a wave's whole log into parts that are each quick to index. */
export async function portionsOf({ log }: Store, { waveId, committed }: Room): Promise<Portion[]> {
  const { version: last, document } = committed
  const lastVersions = new Map<string, number>()
  const ends = new Set([last])
  for (let after = 0; after < last; after += MAX_PER_PORTION.versions) {
    for (const { subject, action, version } of await log.history(waveId, after, MAX_PER_PORTION.versions))
      if (action !== 'move' && version <= last) lastVersions.set(subject, version)
    ends.add(after)
    await yieldToOtherWaves()
  }
  let posts = 0
  let characters = 0
  for (const [id, version] of [...lastVersions].sort((a, b) => a[1] - b[1])) {
    characters += document.messageSize(id)
    if (++posts < MAX_PER_PORTION.posts && characters < MAX_PER_PORTION.characters) continue
    ends.add(version)
    posts = 0
    characters = 0
  }
  ends.delete(0)
  return [...ends].sort((a, b) => a - b).map((upTo) => ({ upTo, lastVersions }))
}

/** Works out what a wave's log, since it was last indexed, changes in inboxes and search. */
export async function indexUpdateOf(store: Store, room: Room, portion?: Portion): Promise<IndexUpdate> {
  const { waveId, committed, roster } = room
  const update: IndexUpdate = {
    waveId,
    version: portion?.upTo ?? committed.version,
    changed: [],
    texts: [],
    gone: [],
  }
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
    } else if (version < (portion?.lastVersions.get(id) ?? 0)) {
      update.changed.push({ ...change, kind: 'message', mentions: [] })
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
