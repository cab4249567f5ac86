import { dropOldPages, transact } from '../db/dialect.ts'
import type { Database } from '../schema/index.ts'
import { Attachments } from './waves/attachments.ts'

/** What a person leaves all over the database, for handing it to someone else or for deleting it. */
export class PersonalData {
  constructor(private readonly database: Database) {}

  /** Makes all that a guest has outside waves another person's, and retires the guest's id. */
  async handOver(guestId: string, heirId: string): Promise<void> {
    const { database } = this
    for (const table of ['attachments', 'packages'] as const)
      await database
        .updateTable(table)
        .set({ uploaded_by: heirId })
        .where('uploaded_by', '=', guestId)
        .execute()
    await database
      .updateTable('invites')
      .set({ created_by: heirId })
      .where('created_by', '=', guestId)
      .execute()
    await database.updateTable('robots').set({ made_by: heirId }).where('made_by', '=', guestId).execute()
    const kept = database.selectFrom('galleries').select('package_id').where('participant_id', '=', heirId)
    await database
      .updateTable('galleries')
      .set({ participant_id: heirId })
      .where('participant_id', '=', guestId)
      .where('package_id', 'not in', kept)
      .execute()
    const spent = database.selectFrom('spent_invites').select('code').where('participant_id', '=', heirId)
    await database
      .updateTable('spent_invites')
      .set({ participant_id: heirId })
      .where('participant_id', '=', guestId)
      .where('code', 'not in', spent)
      .execute()
    for (const table of ['galleries', 'private_states'] as const)
      await database.deleteFrom(table).where('participant_id', '=', guestId).execute()
  }

  /** The guests that a person has been. */
  async mergedGuestsOf(id: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('standings')
      .select('participant_id')
      .where('merged_into', '=', id)
      .execute()
    return rows.map((row) => row.participant_id)
  }

  async robotsOf(id: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('robots')
      .select('participant_id')
      .where('made_by', '=', id)
      .execute()
    return rows.map((row) => row.participant_id)
  }

  /** The waves that they are in or have left. */
  async wavesOf(id: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('members')
      .select('wave_id')
      .where('participant_id', '=', id)
      .union(this.database.selectFrom('absentees').select('wave_id').where('participant_id', '=', id))
      .execute()
    return rows.map((row) => row.wave_id)
  }

  /** Leaves nothing of someone outside waves' logs but their id. A package stays if anyone else has a use for it. */
  async wipe(id: string): Promise<void> {
    const { database } = this
    const files = await database
      .selectFrom('attachments')
      .select(['wave_id', 'id'])
      .where('uploaded_by', '=', id)
      .execute()
    for (const file of files)
      await transact(database, undefined, (transaction) =>
        new Attachments(transaction).remove(file.wave_id, file.id),
      )
    for (const table of ['sessions', 'identities', 'galleries', 'private_states', 'read_marks'] as const)
      await database.deleteFrom(table).where('participant_id', '=', id).execute()
    await database.deleteFrom('invites').where('created_by', '=', id).execute()

    await transact(database, undefined, async (transaction) => {
      let unused = transaction.deleteFrom('packages').where('uploaded_by', '=', id)
      for (const table of ['instances', 'earlier_packages', 'galleries'] as const)
        unused = unused.where('id', 'not in', transaction.selectFrom(table).select('package_id'))
      for (const gone of await unused.returning('id').execute())
        await transaction.deleteFrom('package_chunks').where('package_id', '=', gone.id).execute()
      await transaction
        .updateTable('packages')
        .set({ uploaded_by: null })
        .where('uploaded_by', '=', id)
        .execute()
    })
    await dropOldPages(database)
  }
}
