import type { Limits } from '../../../../protocol/limits.ts'
import { applyPrivateDelta } from '../../../../protocol/private-state.ts'
import type { Delta } from '../../../../protocol/state.ts'
import { thenYield } from '../../../base/slices.ts'
import { transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'

interface PrivateKey {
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

  /** Each participant's private state in an instance. They are read one by one, since together they may be large. */
  async *readAll(
    waveId: string,
    instanceId: string,
  ): AsyncGenerator<[participantId: string, state: Map<string, string>]> {
    const rows = await this.database
      .selectFrom('private_states')
      .select('participant_id as participantId')
      .where('wave_id', '=', waveId)
      .where('instance_id', '=', instanceId)
      .execute()
    for (const { participantId } of rows)
      yield [participantId, await thenYield(() => this.read({ waveId, instanceId, participantId }))]
  }

  /** Deletes the matching keys from every participant's private state. */
  dropKeys(waveId: string, instanceId: string, shouldDrop: (key: string) => boolean): Promise<void> {
    return transact(this.database, `private ${waveId} ${instanceId}`, async (transaction) => {
      const states = new PrivateStates(transaction)
      for await (const [participantId, state] of states.readAll(waveId, instanceId)) {
        const kept = new Map([...state].filter(([key]) => !shouldDrop(key)))
        if (kept.size < state.size) await states.write({ waveId, instanceId, participantId }, kept)
      }
    })
  }

  /** Lets `edit` change the state, then stores and returns it. Nothing is stored if `edit` throws. */
  change(key: PrivateKey, edit: (state: Map<string, string>) => void): Promise<Map<string, string>> {
    return transact(this.database, `private ${key.waveId} ${key.instanceId}`, async (transaction) => {
      const states = new PrivateStates(transaction)
      const state = await states.read(key)
      edit(state)
      await states.write(key, state)
      return state
    })
  }

  /** Applies a delta within the limits, and returns the new state. */
  apply(key: PrivateKey, delta: Delta, limits: Limits): Promise<Map<string, string>> {
    return this.change(key, (state) => {
      applyPrivateDelta(state, delta, limits)
    })
  }

  private async write(
    { waveId, instanceId, participantId }: PrivateKey,
    state: Map<string, string>,
  ): Promise<void> {
    const entries = JSON.stringify([...state])
    await this.database
      .insertInto('private_states')
      .values({ wave_id: waveId, instance_id: instanceId, participant_id: participantId, entries })
      .onConflict((conflict) =>
        conflict.columns(['wave_id', 'instance_id', 'participant_id']).doUpdateSet({ entries }),
      )
      .execute()
  }
}
