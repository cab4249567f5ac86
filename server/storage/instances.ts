import type { Manifest } from '../../protocol/manifest.ts'
import type { Instance } from '../../protocol/outline.ts'
import type { Database } from './schema.ts'
import { Texts } from './texts.ts'

/** The placings of gadgets in waves. A removed one keeps its row, for the history. */
export class Instances {
  constructor(private readonly database: Database) {}

  /** Places a package in the wave, or brings back an instance that was removed. */
  async add(
    waveId: string,
    { id, gadget, addedBy, title }: Pick<Instance, 'id' | 'gadget' | 'addedBy' | 'title'>,
  ): Promise<void> {
    await this.database.transaction().execute(async (transaction) => {
      const time = Date.now()
      const position = transaction
        .selectFrom('instances')
        .select((column) =>
          column(column.fn.coalesce(column.fn.max('position'), column.lit(0)), '+', 1).as('next'),
        )
        .where('wave_id', '=', waveId)
      await transaction
        .insertInto('instances')
        .values({ id, wave_id: waveId, package_id: gadget, position, added_by: addedBy, added_at: time })
        .onConflict((conflict) => conflict.columns(['wave_id', 'id']).doUpdateSet({ removed_at: null }))
        .execute()
      await new Texts(transaction).put(waveId, [{ postId: id, author: addedBy, time, text: title }])
    })
  }

  /** Private states have no history, so they go with it, and so does its public link. */
  async remove(waveId: string, id: string): Promise<void> {
    await this.database.transaction().execute(async (transaction) => {
      await transaction
        .updateTable('instances')
        .set({ removed_at: Date.now() })
        .where('wave_id', '=', waveId)
        .where('id', '=', id)
        .execute()
      for (const table of ['private_states', 'publications'] as const) {
        await transaction
          .deleteFrom(table)
          .where('wave_id', '=', waveId)
          .where('instance_id', '=', id)
          .execute()
      }
      await new Texts(transaction).remove(waveId, [id])
    })
  }

  async erase(waveId: string, id: string): Promise<void> {
    await this.remove(waveId, id)
    await this.database.deleteFrom('instances').where('wave_id', '=', waveId).where('id', '=', id).execute()
  }

  async of(waveId: string, which: 'present' | 'ever' = 'present'): Promise<Instance[]> {
    const rows = await this.database
      .selectFrom('instances')
      .innerJoin('packages', 'packages.id', 'instances.package_id')
      .select(['instances.id', 'package_id as gadget', 'added_by as addedBy', 'manifest'])
      .where('wave_id', '=', waveId)
      .$if(which === 'present', (query) => query.where('removed_at', 'is', null))
      .orderBy('position')
      .execute()
    return rows.map(({ manifest, ...instance }) => {
      const { title, entry, writeRules, xml } = JSON.parse(manifest) as Manifest
      const frame = `gadgets/${instance.gadget}/${entry.split('/').map(encodeURIComponent).join('/')}`
      return { ...instance, title, frame, writeRules, xml }
    })
  }
}
