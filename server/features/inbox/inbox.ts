import type { Activity, ReadMarks } from '../../../protocol/outline.ts'
import { fullName } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Filing, SearchHit, WaveSummary } from '../../../protocol/routes/inbox.ts'
import { type Phrase, phrasesOf } from '../../base/search-words.ts'
import { inSlices, type Work } from '../../base/slices.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import { type Found, TITLE } from '../../storage/tables/search/search-texts.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { ActivityIndexer } from './activity-indexer.ts'
import { excerptOf } from './excerpt.ts'
import type { InboxNotifier } from './inbox-notifier.ts'

const HITS_PER_PAGE = 20
const MAX_QUERY_LENGTH = 500

export interface InboxParts {
  store: Store
  rooms: Rooms
  indexer: ActivityIndexer
  notifier: InboxNotifier
}

function* hitsOf(found: Found[], phrases: Phrase[]): Work<SearchHit[]> {
  const hits: SearchHit[] = []
  for (const { waveId, title, postId, author, name, time, text } of found) {
    hits.push({
      waveId,
      title,
      postId: postId === TITLE ? null : postId,
      author: author && fullName({ id: author, name: name ?? '' }),
      time: new Date(time).toISOString(),
      excerpt: yield* excerptOf(text, phrases),
    })
  }
  return hits
}

/** A person's waves: the list, what is unread in them, and search. Each answer reflects all that was saved before it. */
export class Inbox {
  constructor(private readonly parts: InboxParts) {}

  async of(personId: string): Promise<WaveSummary[]> {
    await this.parts.indexer.catchUpFor(personId)
    return this.parts.store.inboxes.of(personId)
  }

  async file({ waveId, id }: WaveMember, filing: Partial<Filing>): Promise<void> {
    const { store, indexer, notifier } = this.parts
    // Earlier changes are indexed first, or indexing them later would bring the wave back out of the archive.
    await indexer.catchUpFor(id)
    await store.inboxes.file(waveId, id, filing)
    notifier.notify([id])
  }

  async unreadIn({ waveId, id }: WaveMember): Promise<Activity[]> {
    await this.parts.indexer.catchUpFor(id)
    return this.parts.store.inboxes.unreadIn(waveId, id)
  }

  async markRead({ waveId, id }: WaveMember, marks: ReadMarks): Promise<void> {
    const { store, rooms, indexer, notifier } = this.parts
    // The page marks only versions that it knows to be indexed, but a script may name any.
    if (marks.all !== undefined) await indexer.catchUpFor(id)
    await store.inboxes.markRead(waveId, id, marks)
    await rooms.notify(waveId, id, { type: 'read', marks })
    notifier.notify([id])
  }

  /** One page, newest first. `nextBefore` is set if there are more. */
  async search(
    personId: string,
    words: string,
    before = Number.MAX_SAFE_INTEGER,
  ): Promise<{ items: SearchHit[]; nextBefore?: number }> {
    if (words.length > MAX_QUERY_LENGTH)
      throw new Refusal('tooLarge', `That is over the search limit of ${MAX_QUERY_LENGTH} characters.`)
    const phrases = phrasesOf(words)
    if (phrases.length === 0) return { items: [] }
    await this.parts.indexer.catchUpFor(personId)
    const found = await this.parts.store.searchTexts.find(personId, phrases, before, HITS_PER_PAGE + 1)
    const items = await inSlices(hitsOf(found.slice(0, HITS_PER_PAGE), phrases))
    return { items, nextBefore: found.length > HITS_PER_PAGE ? found[HITS_PER_PAGE - 1]?.serial : undefined }
  }
}
