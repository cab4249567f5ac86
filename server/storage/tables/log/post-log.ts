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

  async erased(waveId: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('log')
      .select('subject')
      .where('wave_id', '=', waveId)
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
      if ((await new PostLog(transaction).postAt({ waveId, id }, Number.MAX_SAFE_INTEGER))?.gone === 'erased')
        return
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

  async endErasure({ waveId, id }: Subject): Promise<void> {
    await transact(this.database, `stills ${waveId} ${id}`, async (transaction) => {
      for (const table of ['stills', 'erasures'] as const)
        await transaction.deleteFrom(table).where('wave_id', '=', waveId).where('subject', '=', id).execute()
    })
    await dropOldPages(this.database)
  }
}
