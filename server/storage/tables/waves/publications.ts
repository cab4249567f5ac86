import { Refusal } from '../../../../protocol/refusal.ts'
import { newSecret } from '../../../base/ids.ts'
import { transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'

export interface StoredPublication {
  code: string
  waveId: string
  instance: string | null
}

const COLUMNS = ['code', 'wave_id as waveId', 'instance_id as instance'] as const

/** Links through which anyone can read a wave, or one gadget of it. */
export class Publications {
  constructor(private readonly database: Database) {}

  /** Returns the existing link if there is one. */
  create(waveId: string, instance: string | null): Promise<StoredPublication> {
    return transact(this.database, `publications ${waveId}`, async (transaction) => {
      const existing = (await new Publications(transaction).of(waveId)).find(
        (each) => each.instance === instance,
      )
      if (existing) return existing
      const code = newSecret()
      await transaction
        .insertInto('publications')
        .values({ code, wave_id: waveId, instance_id: instance })
        .execute()
      return { code, waveId, instance }
    })
  }

  of(waveId: string): Promise<StoredPublication[]> {
    return this.database.selectFrom('publications').select(COLUMNS).where('wave_id', '=', waveId).execute()
  }

  async follow(code: string): Promise<StoredPublication> {
    const row = await this.database
      .selectFrom('publications')
      .select(COLUMNS)
      .where('code', '=', code)
      .executeTakeFirst()
    if (!row) throw new Refusal('missing', 'This link is mistyped, or what it showed is no longer published.')
    return row
  }

  async revoke(waveId: string, code: string): Promise<void> {
    const { numDeletedRows } = await this.database
      .deleteFrom('publications')
      .where('wave_id', '=', waveId)
      .where('code', '=', code)
      .executeTakeFirstOrThrow()
    if (numDeletedRows === 0n) throw new Refusal('missing', 'This wave has no such public link.')
  }
}
