// Waves, and who is in them.

import type { Person } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Role } from '../../../protocol/roles.ts'
import type { Policy } from '../../auth/policy.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { StoredInvite } from '../../storage/tables/waves/invites.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { removeRobot } from '../robots/index.ts'
import { resolveIdCollisions } from '../transfer/index.ts'

export interface WaveParts {
  store: Store
  rooms: Rooms
  policy: Policy
}

export async function createWave(
  { store, rooms, policy }: WaveParts,
  ownerId: string,
  title: string,
): Promise<string> {
  const id = await policy.withinQuota(ownerId, { waves: 1 }, () => store.waves.create(title, ownerId))
  rooms.reportRosterChange([ownerId])
  return id
}

export function renameWave(rooms: Rooms, waveId: string, title: string): Promise<void> {
  return rooms.changeRoster(waveId, (store) => store.waves.rename(waveId, title))
}

/** Its robots lose their tokens. Deleting a wave that is already gone does nothing. */
export async function deleteWave({ store, rooms }: Omit<WaveParts, 'policy'>, waveId: string): Promise<void> {
  const endedSessions: string[] = []
  const participants = await store.transaction(undefined, async ({ waves, sessions }) => {
    // Takes the wave's row first, as `changeRoster` does, so that nobody joins between the next two steps.
    await waves.revise(waveId)
    const participants = await waves.participantsOf(waveId)
    for (const { id, isRobot } of participants)
      if (isRobot) endedSessions.push(...(await sessions.end(id, 'all')))
    await waves.abandon(waveId)
    return participants
  })
  await rooms.refresh(waveId)
  await rooms.signOut(endedSessions)
  rooms.reportRosterChange(participants.map(({ id }) => id))
  await store.waves.deleteInParts(waveId)
}

export function setRole(
  rooms: Rooms,
  { waveId, id: decidedBy }: WaveMember,
  participantId: string,
  role: Role,
): Promise<void> {
  return rooms.changeRoster(waveId, (store) => store.waves.setRole(waveId, participantId, role, decidedBy))
}

/** Anyone may remove themselves. */
export async function removeParticipant(
  parts: WaveParts,
  member: WaveMember,
  participantId: string,
): Promise<void> {
  const { store, rooms } = parts
  const { waveId, id: decidedBy, role } = member
  if (participantId !== decidedBy && role !== 'owner')
    throw new Refusal('forbidden', 'Only an owner can remove others.')
  if (await store.robots.makerOf(participantId)) return removeRobot(parts, member, participantId)
  await rooms.changeRoster(waveId, ({ waves }) => waves.setRole(waveId, participantId, null, decidedBy))
  rooms.reportRosterChange([participantId])
}

export function createInvite(
  store: Store,
  { waveId, id: createdBy }: WaveMember,
  { role, expiresIn }: { role: Role; expiresIn?: number | null },
): Promise<StoredInvite> {
  return store.invites.create(
    waveId,
    createdBy,
    role,
    expiresIn ? Math.round(Date.now() + expiresIn * 1000) : null,
  )
}

export async function acceptInvite(
  parts: WaveParts,
  person: Person,
  code: string,
): Promise<{ waveId: string; role: Role }> {
  const { store, rooms, policy } = parts
  const { waveId } = await store.invites.follow(code)
  // The policy refuses every robot, which could otherwise raise its role with a link that it has read in the wave.
  if (person.isRobot || !(await store.waves.roleOf(waveId, person.id))) await policy.check(person.id, 'join')
  await resolveIdCollisions(parts, waveId, person.id)
  return rooms.changeRoster(waveId, ({ invites }) => invites.accept(code, person.id))
}
