// Adding, changing and removing the gadgets in a wave.

import type { InstanceChange, NewInstance } from '../../../protocol/routes/gadgets.ts'
import { newId } from '../../base/ids.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { inInstance } from '../rounds/index.ts'
import type { Library } from './library.ts'
import { repackage } from './repackage.ts'

export interface InstanceParts {
  rooms: Rooms
  library: Library
}

/** Returns the new instance's id. */
export async function addInstance(
  { rooms, library }: InstanceParts,
  { waveId, id: addedBy }: Pick<WaveMember, 'waveId' | 'id'>,
  { gadget: wanted, acceptNetwork }: NewInstance,
): Promise<string> {
  const { id: gadget, title } = await library.find(wanted)
  const id = newId()
  await rooms.use(waveId, (room) =>
    room.transact(addedBy, () => ({
      proposals: [{ type: 'add', id, parent: null }],
      writeTables: (store) => store.instances.add(waveId, { id, gadget, title, addedBy }, acceptNetwork),
      changesRoster: true,
    })),
  )
  return id
}

/** Moves an instance to another package, or opens or closes its network. */
export function changeInstance(
  { rooms, library }: InstanceParts,
  member: WaveMember,
  instanceId: string,
  change: InstanceChange,
): Promise<void> {
  const { waveId } = member
  const { gadget, acceptNetwork } = change
  return inInstance(rooms, member, instanceId, async (context) => {
    const instance = context.room.roster.instance(instanceId)
    const next = await library.find(gadget ?? instance.gadget)
    if (next.id !== instance.gadget) return repackage(context, next, await library.formatOf(next), change)
    if (acceptNetwork !== undefined)
      await rooms.changeRoster(waveId, (store) => store.instances.setNetwork(waveId, instance, acceptNetwork))
  })
}

export function removeInstance(rooms: Rooms, member: WaveMember, instanceId: string): Promise<void> {
  return inInstance(rooms, member, instanceId, ({ room }) =>
    room.transact(member.id, () => ({
      proposals: [{ type: 'remove', id: instanceId }],
      writeTables: (store) => store.instances.remove(room.waveId, instanceId),
      changesRoster: true,
    })),
  )
}
