import { sql } from 'kysely'
import type { Post } from '../../../../protocol/posts.ts'
import { dropOldPages, hint, transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'
import type { LogEntry } from './log.ts'
import { pagesOfLog } from './log-pages.ts'

/** A post's content at a version, so that playback need not replay the entries before it. */
interface Checkpoint {
  version: number
  bytes: Uint8Array
}

export interface Subject {
  waveId: string
  id: string
}

export type Step<Column extends keyof LogEntry> = Pick<LogEntry, 'version' | 'author' | Column>

/** The name of the setting which records that `reopenOldErasures` has run. */
const REOPENED = 'old_erasures_reopened'

/** The log, read and erased by post. */
export class PostLog {
  constructor(private readonly database: Database) {}

  /** One column of a post's entries after one version and up to another, a page at a time. */
  read<Column extends 'bytes' | 'changes'>(
    { waveId, id }: Subject,
    column: Column,
    after: number,
    upTo = Number.MAX_SAFE_INTEGER,
  ): AsyncGenerator<Array<Step<Column>>> {
    const source = sql`log ${hint(this.database, 'indexed by log_by_subject')} where wave_id = ${waveId} and subject = ${id}`
    return pagesOfLog(this.database, {
      source,
      columns: ['version', 'author', column],
      content: column,
      after,
      upTo,
    })
  }

  /** Each change to the flow up to a version, oldest first. */
  posts(waveId: string, upTo: number): Promise<Array<{ subject: string; post: string | null }>> {
    return this.database
      .selectFrom('log')
      .select(['subject', 'post'])
      .where('wave_id', '=', waveId)
      .where('version', '<=', upTo)
      .where('post', 'is not', null)
      .orderBy('version')
      .execute()
  }

  async postAt({ waveId, id }: Subject, version: number): Promise<Post | undefined> {
    const row = await this.database
      .selectFrom('log')
      .select('post')
      .where('wave_id', '=', waveId)
      .where('subject', '=', id)
      .where('version', '<=', version)
      .where('post', 'is not', null)
      .orderBy('version', 'desc')
      .limit(1)
      .executeTakeFirst()
    return row && (JSON.parse(row.post as string) as Post)
  }

  /** The ids of the posts that have been erased, or with `after` of those erased since that version. */
  async erased(waveId: string, after = 0): Promise<string[]> {
    const rows = await this.database
      .selectFrom('log')
      .select('subject')
      .where('wave_id', '=', waveId)
      .where('version', '>', after)
      .where('post', 'is not', null)
      .where('action', '=', 'erase')
      .execute()
    return rows.map(({ subject }) => subject)
  }

  /** For each post that existed at `upTo`, its latest version at that point (`then`) and its latest of all (`now`). */
  latestVersions(
    waveId: string,
    upTo: number,
  ): Promise<Array<{ subject: string; then: number; now: number }>> {
    return this.database
      .selectFrom('log')
      .select(({ fn }) => [
        'subject',
        fn.max('version').filterWhere('version', '<=', upTo).as('then'),
        fn.max('version').as('now'),
      ])
      .where('wave_id', '=', waveId)
      .groupBy('subject')
      .having(({ fn }) => fn.min('version'), '<=', upTo)
      .execute()
  }

  async isErased(subject: Subject): Promise<boolean> {
    return (await this.postAt(subject, Number.MAX_SAFE_INTEGER))?.gone === 'erased'
  }

  checkpointOf({ waveId, id }: Subject, upTo = Number.MAX_SAFE_INTEGER): Promise<Checkpoint | undefined> {
    return this.database
      .selectFrom('stills')
      .select(['version', 'bytes'])
      .where('wave_id', '=', waveId)
      .where('subject', '=', id)
      .where('version', '<=', upTo)
      .orderBy('version', 'desc')
      .limit(1)
      .executeTakeFirst()
  }

  /** Does nothing if another node has saved the same checkpoint, or has erased the post since this one read it. */
  async saveCheckpoint({ waveId, id }: Subject, checkpoint: Checkpoint): Promise<void> {
    await transact(this.database, `stills ${waveId} ${id}`, async (transaction) => {
      if (await new PostLog(transaction).isErased({ waveId, id })) return
      await transaction
        .insertInto('stills')
        .values({ wave_id: waveId, subject: id, ...checkpoint })
        .onConflict((conflict) => conflict.doNothing())
        .execute()
    })
  }

  async beginErasure({ waveId, id }: Subject): Promise<void> {
    await this.database
      .insertInto('erasures')
      .values({ wave_id: waveId, subject: id })
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }

  /**
   * Release 0.1.0 could end an erasure and leave the post in a snapshot, or its words in the search index. So the first
   * call on a database marks all its erasures as unfinished.
   */
  async reopenOldErasures(): Promise<void> {
    await transact(this.database, REOPENED, async (transaction) => {
      if (
        await transaction
          .selectFrom('settings')
          .select('name')
          .where('name', '=', REOPENED)
          .executeTakeFirst()
      )
        return
      await sql`
        insert into erasures (wave_id, subject)
        select wave_id, subject from log where post is not null and action = 'erase'
        on conflict do nothing`.execute(transaction)
      await transaction.insertInto('settings').values({ name: REOPENED, value: 'yes' }).execute()
    })
  }

  unfinishedErasures(): Promise<Subject[]> {
    return this.database.selectFrom('erasures').select(['wave_id as waveId', 'subject as id']).execute()
  }

  /** Replaces the updates of some entries, and clears their `changes`. */
  async overwrite(waveId: string, entries: Array<Pick<LogEntry, 'version' | 'bytes'>>): Promise<void> {
    await transact(this.database, undefined, async (transaction) => {
      for (const { version, bytes } of entries) {
        await transaction
          .updateTable('log')
          .set({ bytes, changes: null })
          .where('wave_id', '=', waveId)
          .where('version', '=', version)
          .execute()
      }
    })
  }

  /** Deletes the posts' checkpoints. Their records go last, so that a crash before then leaves no old pages behind. */
  async endErasures(subjects: Subject[]): Promise<void> {
    const deleteFrom = (database: Database, table: 'stills' | 'erasures', { waveId, id }: Subject) =>
      database.deleteFrom(table).where('wave_id', '=', waveId).where('subject', '=', id).execute()
    for (const subject of subjects) {
      await transact(this.database, `stills ${subject.waveId} ${subject.id}`, (transaction) =>
        deleteFrom(transaction, 'stills', subject),
      )
    }
    await dropOldPages(this.database)
    for (const subject of subjects) await deleteFrom(this.database, 'erasures', subject)
  }
}
