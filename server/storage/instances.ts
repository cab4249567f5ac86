import type { Manifest } from '../../protocol/manifest.ts'
import type { Instance } from '../../protocol/outline.ts'
import { newId } from '../ids.ts'
import type { Database } from './schema.ts'

/** The placings of gadgets in waves. A removed one keeps its row, for the history. */
export class Instances {
  constructor(private readonly database: Database) {}

  /** Places a package at the end of the wave, and returns the instance's id. */
  async add(waveId: string, packageId: string, addedBy: string): Promise<string> {
    const id = newId()
    const position = this.database
      .selectFrom('instances')
      .select(({ fn }) => fn.countAll<number>().as('count'))
      .where('wave_id', '=', waveId)
    await this.database
      .insertInto('instances')
      .values({
        id,
        wave_id: waveId,
        package_id: packageId,
        position,
        added_by: addedBy,
        added_at: Date.now(),
      })
      .execute()
    return id
  }

  /** Private states have no history, so they go with it. */
  async remove(waveId: string, id: string): Promise<void> {
    await this.database
      .updateTable('instances')
      .set({ removed_at: Date.now() })
      .where('wave_id', '=', waveId)
      .where('id', '=', id)
      .execute()
    await this.database
      .deleteFrom('private_states')
      .where('wave_id', '=', waveId)
      .where('instance_id', '=', id)
      .execute()
  }

  async of(waveId: string): Promise<Instance[]> {
    const rows = await this.database
      .selectFrom('instances')
      .innerJoin('packages', 'packages.id', 'instances.package_id')
      .select(['instances.id', 'package_id as gadget', 'added_by as addedBy', 'manifest'])
      .where('wave_id', '=', waveId)
      .where('removed_at', 'is', null)
      .orderBy('position')
      .execute()
    return rows.map(({ manifest, ...instance }) => {
      const { title, entry, writeRules, xml } = JSON.parse(manifest) as Manifest
      const frame = `gadgets/${instance.gadget}/${entry.split('/').map(encodeURIComponent).join('/')}`
      return { ...instance, title, frame, writeRules, xml }
    })
  }
}
