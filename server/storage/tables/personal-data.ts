import { sql } from 'kysely'
import { dropOldPages, transact } from '../db/dialect.ts'
import type { Database } from '../schema/index.ts'
import { TABLES } from '../schema/index.ts'
import type { PersonRule } from '../schema/table.ts'
import { Identities } from './people/identities.ts'
import { Attachments } from './waves/attachments.ts'

/** Every column that can hold a person's id, with the rule that its table declares. */
export const PERSON_RULES = Object.entries(TABLES).flatMap(([table, { personColumns }]) =>
  Object.entries(personColumns).map(([column, rule]) => ({ table, column, ...(rule as PersonRule) })),
)

/** Merges and deletes people, by the rules in the schema. */
export class PersonalData {
  constructor(private readonly database: Database) {}

  /** Carries out every `onMerge` rule but the custom ones. Call it inside a transaction. */
  async merge(guestId: string, accountId: string): Promise<void> {
    for (const { table, column, onMerge } of PERSON_RULES) {
      if (onMerge === 'keep' || onMerge === 'custom') continue
      const name = sql.id(table)
      const person = sql.id(column)
      const reassign = sql`update ${name} set ${person} = ${accountId} where ${person} = ${guestId}`
      if (onMerge === 'reassign') {
        await reassign.execute(this.database)
      } else if (onMerge !== 'delete') {
        const key = sql.id(onMerge.reassignUnlessDuplicate)
        const taken = sql`select ${key} from ${name} where ${person} = ${accountId}`
        await sql`${reassign} and ${key} not in (${taken})`.execute(this.database)
      }
      await this.deleteRows(table, column, guestId)
    }
  }

  /** Carries out the `onDelete` rules, for someone who has been taken out of their waves. It is idempotent. */
  async delete(id: string): Promise<void> {
    await this.deleteAttachments(id)
    for (const { table, column, onDelete } of PERSON_RULES)
      if (onDelete === 'delete') await this.deleteRows(table, column, id)
    await new Identities(this.database).deleteClaims(id)
    await this.deletePackages(id)
    await dropOldPages(this.database)
  }

  /** The guests that have been merged into this person. */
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

  private async deleteRows(table: string, column: string, id: string): Promise<void> {
    await sql`delete from ${sql.id(table)} where ${sql.id(column)} = ${id}`.execute(this.database)
  }

  private async deleteAttachments(id: string): Promise<void> {
    const files = await this.database
      .selectFrom('attachments')
      .select(['wave_id', 'id'])
      .where('uploaded_by', '=', id)
      .execute()
    for (const file of files)
      await transact(this.database, undefined, (transaction) =>
        new Attachments(transaction).remove(file.wave_id, file.id),
      )
  }

  /** A package stays, without an uploader, if any wave or gallery holds it. */
  private deletePackages(id: string): Promise<void> {
    return transact(this.database, undefined, async (transaction) => {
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
  }
}
