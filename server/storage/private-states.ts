import type { Database } from './schema.ts'

export interface PrivateKey {
  waveId: string
  instanceId: string
  participantId: string
}

/** What each person keeps in an instance for themselves. It is in no document, log or history. */
export class PrivateStates {
  constructor(private readonly database: Database) {}

  async read({ waveId, instanceId, participantId }: PrivateKey): Promise<Map<string, string>> {
    const row = await this.database
      .selectFrom('private_states')
      .select('entries')
      .where('wave_id', '=', waveId)
      .where('instance_id', '=', instanceId)
      .where('participant_id', '=', participantId)
      .executeTakeFirst()
    return new Map(row && (JSON.parse(row.entries) as Array<[string, string]>))
  }

  /** Stores what `edit` makes of the state, unless it throws, and returns that. */
  change(key: PrivateKey, edit: (state: Map<string, string>) => void): Promise<Map<string, string>> {
    return this.database.transaction().execute(async (transaction) => {
      const state = await new PrivateStates(transaction).read(key)
      edit(state)
      const entries = JSON.stringify([...state])
      await transaction
        .insertInto('private_states')
        .values({
          wave_id: key.waveId,
          instance_id: key.instanceId,
          participant_id: key.participantId,
          entries,
        })
        .onConflict((conflict) =>
          conflict.columns(['wave_id', 'instance_id', 'participant_id']).doUpdateSet({ entries }),
        )
        .execute()
      return state
    })
  }
}
