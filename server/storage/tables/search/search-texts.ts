import { sql } from 'kysely'
import { holdsPhrase, type Phrase, termsOf } from '../../../base/search-words.ts'
import { atOnce, inSlices, thenYield, type Work, yieldToOtherWaves } from '../../../base/slices.ts'
import { pagesOf } from '../../db/pages.ts'
import { dropStaleKeys, markSecureDeleteFormat, matchesOf } from '../../db/search-index.ts'
import type { Database } from '../../schema/index.ts'

/** The id under which a wave's title is kept. */
export const TITLE = ''

/**
 * SQLite runs a query on the main thread, in time that grows with its terms and with how often they occur. So the index
 * is asked for only this many, and its answers are checked for the rest.
 */
const MAX_INDEX_TERMS = 4

/** A longer text gets a statement to itself, after which other waves may run. */
const LONG_TEXT = 2000

export interface Text {
  postId: string
  author: string | null
  time: number
  text: string
  /** For a long text, work these out with `termsOf` before the transaction. */
  terms?: string
}

export interface Found extends Text {
  /** Higher for newer texts. */
  serial: number
  waveId: string
  title: string
  /** The author's name. */
  name: string | null
}

/** The longest phrases first, since they are likely to be the rarest. */
function forIndex(phrases: Phrase[]): Phrase[] {
  const lengthOf = ({ terms }: Phrase): number => terms.join(' ').length
  let room = MAX_INDEX_TERMS
  return phrases
    .toSorted((a, b) => lengthOf(b) - lengthOf(a))
    .flatMap((phrase) => {
      const terms = phrase.terms.slice(0, room)
      room -= terms.length
      return terms.length > 0 ? { ...phrase, terms } : []
    })
}

function* holdingAll(candidates: Found[], phrases: Phrase[]): Work<Found[]> {
  let found = candidates
  for (const phrase of phrases) {
    found = found.filter(({ terms = '' }) => holdsPhrase(terms, phrase))
    yield
  }
  return found
}

/** The plain text of waves' titles and posts, with a full-text index. */
export class SearchTexts {
  constructor(private readonly database: Database) {}

  async put(waveId: string, texts: Text[]): Promise<void> {
    const rows = texts.map(({ postId, text, terms, ...rest }) => ({
      ...rest,
      wave_id: waveId,
      post_id: postId,
      text: text.replaceAll('\0', ' '),
      terms: terms ?? atOnce(termsOf(text)),
    }))
    const short = rows.filter(({ text }) => text.length <= LONG_TEXT)
    const long = rows.filter(({ text }) => text.length > LONG_TEXT).map((row) => [row])
    for (const page of [...pagesOf(short), ...long]) {
      const upsert = this.database
        .insertInto('texts')
        .values(page)
        .onConflict((conflict) =>
          conflict
            .columns(['wave_id', 'post_id'])
            .doUpdateSet(({ ref }) => ({ text: ref('excluded.text'), terms: ref('excluded.terms') })),
        )
      await thenYield(() => upsert.execute())
    }
  }

  async remove(waveId: string, postIds: string[]): Promise<void> {
    for (const page of pagesOf(postIds)) {
      await this.database
        .deleteFrom('texts')
        .where('wave_id', '=', waveId)
        .where('post_id', 'in', page)
        .execute()
    }
  }

  /** For start-up. It lets SQLite's integrity check accept an index from which words have been deleted. */
  markSecureDeleteFormat(): Promise<void> {
    return markSecureDeleteFormat(this.database)
  }

  /** Takes the last traces of deleted words out of the index. It reads the whole index, so only an erasure calls it. */
  dropStaleKeys(): Promise<void> {
    return dropStaleKeys(this.database)
  }

  /** The texts in a person's waves that hold every phrase, newest first. */
  async find(participantId: string, phrases: Phrase[], before: number, count: number): Promise<Found[]> {
    const found: Found[] = []
    for (let from = before; ; ) {
      const candidates = await thenYield(() => this.askIndex(participantId, forIndex(phrases), from, count))
      found.push(...(await inSlices(holdingAll(candidates, phrases))))
      if (found.length >= count || candidates.length < count) return found.slice(0, count)
      from = (candidates.at(-1) as Found).serial
      await yieldToOtherWaves()
    }
  }

  private async askIndex(
    participantId: string,
    phrases: Phrase[],
    before: number,
    count: number,
  ): Promise<Found[]> {
    const { source, condition, serial } = matchesOf(this.database, phrases)
    // Cross joins fix SQLite's order, so that the index leads and the search can stop at the page's end.
    const { rows } = await sql<Found>`
      select serial, texts.wave_id as "waveId", title, post_id as "postId", author, name, time, text, texts.terms
      from ${source}
      cross join members
      cross join waves
      left join participants on participants.id = author
      where ${condition} and ${serial} < cast(${before} as bigint)
        and members.wave_id = texts.wave_id and participant_id = ${participantId} and waves.id = texts.wave_id
      order by ${serial} desc
      limit ${count}`.execute(this.database)
    return rows
  }
}
