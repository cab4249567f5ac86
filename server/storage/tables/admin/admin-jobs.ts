import { newId } from '../../../base/ids.ts'
import type { AdminJobKind } from '../../schema/admin.ts'
import type { Database, Schema } from '../../schema/index.ts'

export type AdminJob = Schema['errands']

/**
 * A queue of admin work that needs the waves in a server's memory. A command with only the database can add to it, and
 * it survives a crash.
 */
export class AdminJobs {
  constructor(private readonly database: Database) {}

  async add(kind: AdminJobKind, subject: string): Promise<AdminJob> {
    const job = { id: newId(), kind, subject, failed_at: null }
    await this.database.insertInto('errands').values(job).execute()
    return job
  }

  all(): Promise<AdminJob[]> {
    return this.database.selectFrom('errands').selectAll().execute()
  }

  /** Returns `undefined` once the job is done. */
  find(id: string): Promise<AdminJob | undefined> {
    return this.database.selectFrom('errands').selectAll().where('id', '=', id).executeTakeFirst()
  }

  async fail(id: string): Promise<void> {
    await this.database.updateTable('errands').set({ failed_at: Date.now() }).where('id', '=', id).execute()
  }

  async finish(id: string): Promise<void> {
    await this.database.deleteFrom('errands').where('id', '=', id).execute()
  }
}
