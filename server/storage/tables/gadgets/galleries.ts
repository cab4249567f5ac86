import type { Manifest } from '../../../../protocol/manifest.ts'
import type { Database } from '../../schema/index.ts'

const MAX_LISTED = 200

/** The packages that each person has uploaded or saved to their gallery. */
export class Galleries {
  constructor(private readonly database: Database) {}

  async keep(participantId: string, packageId: string): Promise<void> {
    const time = Date.now()
    await this.database
      .insertInto('galleries')
      .values({ participant_id: participantId, package_id: packageId, time })
      .onConflict((conflict) => conflict.columns(['participant_id', 'package_id']).doUpdateSet({ time }))
      .execute()
  }

  /** The package stays, for the instances that use it. */
  async drop(participantId: string, packageId: string): Promise<void> {
    await this.database
      .deleteFrom('galleries')
      .where('participant_id', '=', participantId)
      .where('package_id', '=', packageId)
      .execute()
  }

  /** Newest first. */
  async of(participantId: string): Promise<Array<{ id: string; manifest: Manifest; time: number }>> {
    const rows = await this.database
      .selectFrom('galleries')
      .innerJoin('packages', 'packages.id', 'package_id')
      .select(['id', 'manifest', 'time'])
      .where('participant_id', '=', participantId)
      .orderBy('time', 'desc')
      .limit(MAX_LISTED)
      .execute()
    return rows.map((row) => ({ ...row, manifest: JSON.parse(row.manifest) as Manifest }))
  }
}
