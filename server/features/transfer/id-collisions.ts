import { isImported } from '../../../protocol/outline.ts'
import { type Delta, rootOf } from '../../../protocol/state.ts'
import { belongsTo } from '../../../protocol/write-rules.ts'
import { newId } from '../../base/ids.ts'
import type { Store } from '../../storage/store.ts'
import type { Room } from '../../sync/room/room.ts'

/**
 * An import keeps its gadgets' keys, and those may hold the id of someone on this server, by honest chance or
 * by forgery. Before that person first joins, the keys that would pass for their own move to a new id.
 */
export async function resolveIdCollisions(participantId: string, room: Room, store: Store): Promise<void> {
  const { participants, absentees, instances } = room.roster.outline
  const hasBeenHere = [...participants, ...absentees].some(({ id }) => id === participantId)
  const namesake = absentees.find(({ knownAs }) => knownAs === participantId) ?? absentees.find(isImported)
  if (hasBeenHere || !namesake) return

  const alias = newId()
  for (const { id: instanceId, writeRules } of instances) {
    const delta = room.committed.document.state(rootOf(instanceId)).flatMap(
      ([key, value]): Delta =>
        belongsTo(participantId, key, writeRules)
          ? [
              [key, null],
              [key.replace(participantId, alias), value],
            ]
          : [],
    )
    if (delta.length > 0) await room.commitUnlimited(namesake.id, { type: 'amendment', instanceId, delta })
  }
  await store.people.changeKnownAs(room.waveId, participantId, alias)
}
