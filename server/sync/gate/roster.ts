import type { Instance, Outline, Participant } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Store } from '../../storage/store.ts'

/**
 * A wave that does not exist and one that the caller is not in get the same refusal, so that neither can be told from
 * the other.
 */
export function noSuchWave(): Refusal {
  return new Refusal('missing', 'That wave does not exist, or you are not in it.')
}

export function isWaveGone(error: unknown): error is Refusal {
  return error instanceof Refusal && error.kind === 'missing'
}

/** A wave's outline at one moment, indexed for the gate. */
export class Roster {
  readonly participants: ReadonlyMap<string, Participant>
  readonly instances: ReadonlyMap<string, Instance>

  constructor(readonly outline: Outline) {
    this.participants = new Map(outline.participants.map((participant) => [participant.id, participant]))
    this.instances = new Map(outline.instances.map((instance) => [instance.id, instance]))
  }

  static async load(store: Store, waveId: string): Promise<Roster> {
    const title = await store.waves.titleOf(waveId)
    const participants = await store.waves.participantsOf(waveId)
    // A wave without participants is still being built, or is being deleted.
    if (title === undefined || participants.length === 0) throw noSuchWave()
    const absentees = await store.people.absentFrom(waveId)
    return new Roster({ title, participants, absentees, instances: await store.instances.of(waveId) })
  }

  withInstance(instance: Instance): Roster {
    return new Roster({ ...this.outline, instances: [...this.outline.instances, instance] })
  }

  instance(id: string): Instance {
    const instance = this.instances.get(id)
    if (!instance) throw new Refusal('missing', 'That gadget is not in this wave.')
    return instance
  }

  participant(id: string): Participant {
    const participant = this.participants.get(id)
    if (!participant) throw noSuchWave()
    return participant
  }
}
