import type { Instance } from '../../../protocol/outline.ts'
import { isImported } from '../../../protocol/outline.ts'
import { type Delta, rootOf } from '../../../protocol/state.ts'
import { belongsTo } from '../../../protocol/write-rules.ts'
import { newId } from '../../base/ids.ts'
import type { Store } from '../../storage/store.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Roster } from '../../sync/gate/roster.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'

/**
 * An import keeps its gadgets' keys, and those may hold the id of someone on this server, by chance or by forgery.
 * Before that person first joins, this moves the keys that would count as theirs to a new id.
 */
export async function resolveIdCollisions(
  { store, rooms }: { store: Store; rooms: Rooms },
  waveId: string,
  participantId: string,
): Promise<void> {
  if (!(await store.people.absentFrom(waveId)).some(isImported)) return
  await rooms.use(waveId, async (room) => {
    const hasBeenHere = ({ outline }: Roster): boolean =>
      [...outline.participants, ...outline.absentees].some(({ id }) => id === participantId)
    const { absentees } = room.roster.outline
    const author = absentees.find(({ knownAs }) => knownAs === participantId) ?? absentees.find(isImported)
    if (!author || hasBeenHere(room.roster)) return

    await room.transact(author.id, () => {
      // A second request of theirs may have let them in meanwhile, and their keys are then really their own.
      if (hasBeenHere(room.roster)) return { proposals: [] }
      const alias = newId()
      return {
        proposals: room.roster.outline.instances.map((instance) =>
          renamingKeys(room, instance, participantId, alias),
        ),
        writeTables: (transaction) => transaction.people.changeKnownAs(waveId, participantId, alias),
        changesRoster: true,
      }
    })
  })
}

function renamingKeys(
  room: Room,
  { id: instanceId, writeRules }: Instance,
  from: string,
  to: string,
): Proposal {
  const delta = room.committed.document
    .state(rootOf(instanceId))
    .filter(([key]) => belongsTo(from, key, writeRules))
    .flatMap(
      ([key, value]): Delta => [
        [key, null],
        [key.replace(from, to), value],
      ],
    )
  return { type: 'amendment', instanceId, delta }
}
