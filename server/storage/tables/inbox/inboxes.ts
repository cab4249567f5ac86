import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely'
import { type Activity, fullName, type Person, type ReadMarks } from '../../../../protocol/outline.ts'
import type { Action } from '../../../../protocol/posts.ts'
import type { Filing, WaveSummary } from '../../../../protocol/routes/inbox.ts'
import { transact } from '../../db/dialect.ts'
import { pagesOf } from '../../db/pages.ts'
import type { Database, Schema } from '../../schema/index.ts'
import { PERSON_COLUMNS, toPerson } from '../people/people.ts'
import type { GadgetSummary } from './activities.ts'

const MAX_AVATARS = 4
const SNIPPET_LENGTH = 160

type Unread = SelectQueryBuilder<Schema, 'members' | 'activity', object>

/** A message is shown by its first words, and a gadget by its title and its summary, if it has one. */
function previewOf(text: string, json: string | null, readerId: string): { snippet: string; line?: string } {
  const { document, summary, info, notices = {} }: Partial<GadgetSummary> = JSON.parse(json ?? '{}')
  const snippet = [text.replaceAll('\n', ' '), document, summary].filter(Boolean).join(' · ')
  return { snippet, line: notices[readerId]?.text ?? info }
}

/** Each person's view of their waves: what they have read, and how they have filed them. */
export class Inboxes {
  constructor(private readonly database: Database) {}

  /** Pinned waves first, and then the ones in which something happened last. */
  async of(participantId: string): Promise<WaveSummary[]> {
    const [waves, counts, people] = await Promise.all([
      this.waves(participantId),
      this.counts(participantId),
      this.firstParticipants(participantId),
    ])
    return waves
      .map(
        ({
          id,
          title,
          role,
          participantCount,
          joinedAt,
          kind,
          authorId,
          name,
          snippet,
          ...row
        }): WaveSummary => {
          const { unread = 0, mentions = 0 } = counts.get(id) ?? {}
          return {
            id,
            title,
            role,
            participantCount: participantCount ?? 0,
            people: people.get(id) ?? [],
            joinedAt: new Date(joinedAt).toISOString(),
            time: new Date(row.time ?? joinedAt).toISOString(),
            latest: kind && {
              kind,
              action: row.action as Action,
              author: fullName({ id: authorId ?? '', name: name ?? '' }),
              ...previewOf(snippet ?? '', row.bulletin, participantId),
            },
            unread,
            mentions,
            pinned: row.pinned === 1,
            muted: row.muted === 1,
            archived: row.archived === 1,
          }
        },
      )
      .sort((a, b) => Number(b.pinned) - Number(a.pinned) || b.time.localeCompare(a.time))
  }

  async file(
    waveId: string,
    participantId: string,
    { pinned, muted, archived }: Partial<Filing>,
  ): Promise<void> {
    const flag = (isSet: boolean | undefined): number | undefined =>
      isSet === undefined ? undefined : Number(isSet)
    await this.database
      .updateTable('members')
      .set({
        wave_id: waveId,
        pinned: flag(pinned),
        muted: flag(muted),
        archived: flag(archived),
      })
      .where('wave_id', '=', waveId)
      .where('participant_id', '=', participantId)
      .execute()
  }

  async unreadIn(waveId: string, participantId: string): Promise<Activity[]> {
    const rows = await this.unread(participantId)
      .select(['post_id as id', 'kind', 'action', 'version', 'author', 'mentions'])
      .where('members.wave_id', '=', waveId)
      .orderBy('version')
      .execute()
    return rows.map((row) => ({ ...row, mentions: row.mentions.split(' ').filter(Boolean) }))
  }

  /** For each participant, the version up to which they have read a post. */
  async readVersions(waveId: string, postId: string): Promise<Map<string, number>> {
    const rows = await this.database
      .selectFrom('members')
      .leftJoin('read_marks as mark', (join) =>
        join
          .onRef('mark.wave_id', '=', 'members.wave_id')
          .onRef('mark.participant_id', '=', 'members.participant_id')
          .on('mark.post_id', '=', postId),
      )
      .select(['members.participant_id as id', 'read_up_to', 'mark.version'])
      .where('members.wave_id', '=', waveId)
      .execute()
    return new Map(rows.map(({ id, read_up_to, version }) => [id, Math.max(read_up_to, version ?? 0)]))
  }

  /**
   * Read marks never go down, and never pass the indexed version. Marks below the oldest unread post are folded into
   * `read_up_to`.
   */
  markRead(waveId: string, participantId: string, { posts = {}, all = 0 }: ReadMarks): Promise<void> {
    return transact(this.database, `marks ${waveId} ${participantId}`, async (transaction) => {
      for (const page of pagesOf(Object.entries(posts))) {
        const seen = sql`(values ${sql.join(page.map(([id, version]) => sql`(cast(${id} as text), cast(${version} as bigint))`))})`
        await sql`
          insert into read_marks (wave_id, participant_id, post_id, version)
          select wave_id, cast(${participantId} as text), post_id, version
          from ${seen} as seen cross join activity
          where wave_id = ${waveId} and post_id = column1 and version <= column2
          on conflict (wave_id, participant_id, post_id) do update set version = excluded.version`.execute(
          transaction,
        )
      }
      const oldest = await new Inboxes(transaction)
        .unread(participantId)
        .select('version')
        .where('members.wave_id', '=', waveId)
        .where('version', '>', all)
        .orderBy('version')
        .limit(1)
        .executeTakeFirst()
      const upTo = oldest
        ? oldest.version - 1
        : transaction.selectFrom('waves').select('digested').where('id', '=', waveId)
      await transaction
        .updateTable('members')
        .set({ read_up_to: upTo })
        .where('wave_id', '=', waveId)
        .where('participant_id', '=', participantId)
        .execute()
      await transaction
        .deleteFrom('read_marks')
        .where('wave_id', '=', waveId)
        .where('participant_id', '=', participantId)
        .where('version', '<=', upTo)
        .execute()
    })
  }

  /** A post is unread if someone else changed it last, and after this person last read it. */
  private unread(participantId: string): Unread {
    return this.database
      .selectFrom('members')
      .innerJoin('activity', (join) =>
        join.onRef('activity.wave_id', '=', 'members.wave_id').onRef('version', '>', 'read_up_to'),
      )
      .where('members.participant_id', '=', participantId)
      .where('author', '<>', participantId)
      .where(({ not, exists, selectFrom }) =>
        not(
          exists(
            selectFrom('read_marks as mark')
              .select('mark.version')
              .whereRef('mark.wave_id', '=', 'activity.wave_id')
              .where('mark.participant_id', '=', participantId)
              .whereRef('mark.post_id', '=', 'activity.post_id')
              .whereRef('mark.version', '>=', 'activity.version'),
          ),
        ),
      )
  }

  private async counts(participantId: string): Promise<Map<string, Record<'unread' | 'mentions', number>>> {
    const isMention: Expression<SqlBool> = sql`mentions like ${`% ${participantId} %`}`
    const rows = await this.unread(participantId)
      .select(({ fn }) => [
        'members.wave_id as id',
        fn.countAll<number>().as('unread'),
        fn.countAll<number>().filterWhere(isMention).as('mentions'),
      ])
      .groupBy('members.wave_id')
      .execute()
    return new Map(rows.map((row) => [row.id, row]))
  }

  private async waves(participantId: string): Promise<WaveRow[]> {
    return this.database
      .selectFrom('members as mine')
      .innerJoin('waves', 'waves.id', 'mine.wave_id')
      .leftJoin('activity as latest', (join) =>
        join
          .onRef('latest.wave_id', '=', 'waves.id')
          .on(
            'latest.version',
            '=',
            sql<number>`(select max(version) from activity where wave_id = waves.id)`,
          ),
      )
      .leftJoin('texts', (join) =>
        join.onRef('texts.wave_id', '=', 'waves.id').onRef('texts.post_id', '=', 'latest.post_id'),
      )
      .leftJoin('participants', 'participants.id', 'latest.author')
      .select(['waves.id', 'title', 'role', 'joined_at as joinedAt', 'pinned', 'muted', 'archived'])
      .select(['kind', 'action', 'latest.time', 'latest.author as authorId', 'name', 'bulletin'])
      .select(({ selectFrom, fn }) => [
        sql<string | null>`substr(text, 1, ${SNIPPET_LENGTH})`.as('snippet'),
        selectFrom('members')
          .select(fn.countAll<number>().as('count'))
          .whereRef('wave_id', '=', 'waves.id')
          .as('participantCount'),
      ])
      .where('mine.participant_id', '=', participantId)
      .execute()
  }

  private async firstParticipants(participantId: string): Promise<Map<string, Person[]>> {
    const rows = this.database
      .selectFrom('members as mine')
      .innerJoin('members', 'members.wave_id', 'mine.wave_id')
      .innerJoin('participants', 'participants.id', 'members.participant_id')
      .select([...PERSON_COLUMNS, 'mine.wave_id'])
      .select(sql<number>`row_number() over (partition by mine.wave_id order by members.position)`.as('rank'))
      .where('mine.participant_id', '=', participantId)
    const firstParticipants = new Map<string, Person[]>()
    for (const row of await this.database
      .selectFrom(rows.as('ranked'))
      .selectAll()
      .where('rank', '<=', MAX_AVATARS)
      .orderBy('rank')
      .execute()) {
      firstParticipants.set(row.wave_id, [...(firstParticipants.get(row.wave_id) ?? []), toPerson(row)])
    }
    return firstParticipants
  }
}

interface WaveRow extends Pick<WaveSummary, 'id' | 'title' | 'role'> {
  participantCount: number | null
  joinedAt: number
  pinned: number
  muted: number
  archived: number
  kind: 'message' | 'gadget' | null
  action: Action | null
  time: number | null
  authorId: string | null
  name: string | null
  snippet: string | null
  bulletin: string | null
}
