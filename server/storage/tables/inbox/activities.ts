import { sql } from 'kysely'
import type { Activity } from '../../../../protocol/outline.ts'
import type { Action } from '../../../../protocol/posts.ts'
import { transact } from '../../db/dialect.ts'
import { pagesOf } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'
import { ENTRY_WEIGHT } from '../log/log.ts'
import { PostLog } from '../log/post-log.ts'
import { SearchTexts, type Text } from '../search/search-texts.ts'

/** A post's latest change in a range of the log. `weight` is the cost of replaying all its changes in that range. */
interface PostChange {
  id: string
  action: Action
  version: number
  author: string
  time: number
  weight: number
}

/** What the inbox shows for a gadget: its latest texts for everyone, and unread notices by participant id. */
export interface GadgetSummary {
  info?: string
  summary?: string
  document?: string
  notices: Record<string, { version: number; text: string }>
}

/** The changes to inboxes and search that result from a range of one wave's log. */
export interface IndexUpdate {
  waveId: string
  version: number
  changed: Array<PostChange & Activity & { summary?: GadgetSummary }>
  texts: Text[]
  gone: string[]
}

/** The latest change to each post. It is derived from the log, shortly after each commit. */
export class Activities {
  constructor(private readonly database: Database) {}

  /** The waves whose log is ahead of their index, as after a crash: all of them, or those of one person. */
  async behind(participantId?: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('waves')
      .select('id')
      .$if(participantId !== undefined, (query) =>
        query.where(
          'id',
          'in',
          this.database
            .selectFrom('members')
            .select('wave_id')
            .where('participant_id', '=', participantId as string),
        ),
      )
      .where(({ exists, selectFrom }) =>
        exists(
          selectFrom('log')
            .select('version')
            .whereRef('wave_id', '=', 'waves.id')
            .whereRef('version', '>', 'digested'),
        ),
      )
      .execute()
    return rows.map(({ id }) => id)
  }

  /** The posts that have changed since the wave was last indexed. Moves are ignored. */
  unindexedChanges(waveId: string, upTo: number): Promise<PostChange[]> {
    const unindexed = this.database
      .selectFrom('log')
      .select(({ fn }) => [
        sql<string>`subject || ''`.as('subject'),
        fn.max('version').as('last'),
        sql<number>`sum(length(bytes) + ${ENTRY_WEIGHT})`.as('weight'),
      ])
      .where('wave_id', '=', waveId)
      .where('version', '>', this.database.selectFrom('waves').select('digested').where('id', '=', waveId))
      .where('version', '<=', upTo)
      .where('action', '<>', 'move')
      // The expression keeps the planner from walking the subject index through the whole log.
      .groupBy(sql`subject || ''`)
    // With a plain join, the planner walks the log and evaluates the subquery again for each row.
    return this.database
      .selectFrom(unindexed.as('unindexed'))
      .crossJoin('log')
      .where('wave_id', '=', waveId)
      .whereRef('version', '=', 'last')
      .select(['unindexed.subject as id', 'action', 'version', 'author', 'time', 'weight'])
      .orderBy('version')
      .execute()
  }

  /** A gadget's summary, and the version that it has been brought up to. */
  async summaryOf(waveId: string, id: string): Promise<{ version: number; summary: GadgetSummary }> {
    const row = await this.database
      .selectFrom('activity')
      .select(['version', 'bulletin'])
      .where('wave_id', '=', waveId)
      .where('post_id', '=', id)
      .executeTakeFirst()
    return row?.bulletin
      ? { version: row.version, summary: JSON.parse(row.bulletin) }
      : { version: 0, summary: { notices: {} } }
  }

  /** Saves the updates of many waves with one fsync, and returns the posts whose weight is now at least `heavy`. */
  save(updates: IndexUpdate[], heavy: number): Promise<Array<{ waveId: string; id: string }>> {
    return transact(this.database, undefined, async (transaction) => {
      const found = []
      // Waves are updated in the order of their ids, so that two nodes cannot deadlock.
      for (const update of updates.toSorted((a, b) => (a.waveId < b.waveId ? -1 : 1)))
        found.push(...(await new Activities(transaction).saveOne(update, heavy)))
      return found
    })
  }

  /** Resets a post's weight after checkpointing. A negative weight postpones the next checkpoint. */
  async setWeight(waveId: string, id: string, weight: number): Promise<void> {
    await this.database
      .updateTable('activity')
      .set({ weight })
      .where('wave_id', '=', waveId)
      .where('post_id', '=', id)
      .execute()
  }

  /** Takes posts out of inboxes and search. */
  async remove(waveId: string, postIds: string[]): Promise<void> {
    for (const page of pagesOf(postIds)) {
      await this.database
        .deleteFrom('activity')
        .where('wave_id', '=', waveId)
        .where('post_id', 'in', page)
        .execute()
    }
    await new SearchTexts(this.database).remove(waveId, postIds)
  }

  private async saveOne(
    { waveId, version, gone, ...update }: IndexUpdate,
    heavy: number,
  ): Promise<Array<{ waveId: string; id: string }>> {
    const { database } = this
    const wave = await database
      .updateTable('waves')
      .set({ digested: version })
      .where('id', '=', waveId)
      .where('digested', '<', version)
      .executeTakeFirstOrThrow()
    if (wave.numUpdatedRows === 0n) return []
    // An erasure locks the wave's row too, so it has either been committed by now or will delete what is saved here.
    const erased = new Set(await new PostLog(database).erased(waveId, version))
    const changed = update.changed.filter(({ id }) => !erased.has(id))
    const texts = update.texts.filter(({ postId }) => !erased.has(postId))

    const found = []
    for (const page of pagesOf(changed)) {
      const rows = await database
        .insertInto('activity')
        .values(
          page.map(({ id, mentions, summary, ...rest }) => ({
            ...rest,
            wave_id: waveId,
            post_id: id,
            mentions: ` ${mentions.join(' ')} `,
            bulletin: summary ? JSON.stringify(summary) : null,
          })),
        )
        .onConflict((conflict) =>
          conflict.columns(['wave_id', 'post_id']).doUpdateSet((column) => ({
            version: column.ref('excluded.version'),
            action: column.ref('excluded.action'),
            author: column.ref('excluded.author'),
            time: column.ref('excluded.time'),
            mentions: column.ref('excluded.mentions'),
            bulletin: column.ref('excluded.bulletin'),
            weight: column('activity.weight', '+', column.ref('excluded.weight')),
          })),
        )
        .returning(['post_id as id', 'weight'])
        .execute()
      found.push(...rows.filter(({ weight }) => weight >= heavy).map(({ id }) => ({ waveId, id })))
    }
    if (changed.length > 0) await this.unarchive(waveId, new Set(changed.flatMap(({ mentions }) => mentions)))
    await new SearchTexts(database).put(waveId, texts)
    await this.remove(waveId, gone)
    return found
  }

  /** Any change brings an archived wave back to the inbox, except that a muted one comes back only with a mention. */
  private async unarchive(waveId: string, mentioned: Set<string>): Promise<void> {
    const archived = this.database
      .updateTable('members')
      .set({ archived: 0 })
      .where('wave_id', '=', waveId)
      .where('archived', '=', 1)
    await archived.where('muted', '=', 0).execute()
    for (const page of pagesOf([...mentioned])) await archived.where('participant_id', 'in', page).execute()
  }
}
