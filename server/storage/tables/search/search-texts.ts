import { sql } from 'kysely'
import { type Phrase, termsOf } from '../../../base/search-words.ts'
import { pagesOf } from '../../db/pages.ts'
import { dropStaleKeys, markSecureDeleteFormat, matchesOf } from '../../db/search-index.ts'
import type { Database } from '../../schema/index.ts'

/** The id under which a wave's title is kept. */
export const TITLE = ''

export interface Text {
  postId: string
  author: string | null
  time: number
  text: string
}

export interface Found extends Text {
  /** Higher for newer texts. */
  serial: number
  waveId: string
  title: string
  /** The author's name. */
  name: string | null
}

/** The plain text of waves' titles and posts, with a full-text index. */
export class SearchTexts {
  constructor(private readonly database: Database) {}

  async put(waveId: string, texts: Text[]): Promise<void> {
    const rows = texts.map(({ postId, text, ...rest }) => ({
      ...rest,
      wave_id: waveId,
      post_id: postId,
      text: text.replaceAll('\0', ' '),
      terms: termsOf(text).join(' '),
    }))
    for (const page of pagesOf(rows)) {
      await this.database
        .insertInto('texts')
        .values(page)
        .onConflict((conflict) =>
          conflict
            .columns(['wave_id', 'post_id'])
            .doUpdateSet(({ ref }) => ({ text: ref('excluded.text'), terms: ref('excluded.terms') })),
        )
        .execute()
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
    const { source, condition, serial } = matchesOf(this.database, phrases)
    // Cross joins fix SQLite's order, so that the index leads and the search can stop at the page's end.
    const { rows } = await sql<Found>`
      select serial, texts.wave_id as "waveId", title, post_id as "postId", author, name, time, text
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
