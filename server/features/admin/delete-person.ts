import { isRoundKey } from '../../../protocol/rounds.ts'
import { type Delta, rootOf } from '../../../protocol/state.ts'
import { belongsTo } from '../../../protocol/write-rules.ts'
import type { Services } from '../../http/services.ts'
import type { Room } from '../../sync/room/room.ts'

export type Means = Pick<Services, 'store' | 'rooms' | 'eraser' | 'inboxNotifier'>

const NO_NAME = 'Deleted person'

export async function deleteWave({ store, rooms, inboxNotifier }: Means, waveId: string): Promise<void> {
  const participants = await store.waves.participantsOf(waveId)
  const ended: string[] = []
  for (const { id, isRobot } of participants)
    if (isRobot) ended.push(...(await store.sessions.end(id, 'all')))
  await store.waves.delete(waveId)
  await rooms.refresh(waveId)
  await rooms.signOut(ended)
  inboxNotifier.ring(participants.map(({ id }) => id))
}

/** Closes a person's sockets. Their robots lose their tokens, which also stops their webhooks. */
export async function shutOut({ store, rooms }: Means, id: string): Promise<void> {
  await rooms.signOut((await store.sessions.of(id)).map((session) => session.id))
  const robots = (await store.robots.makerOf(id)) ? [id] : await store.personalData.robotsOf(id)
  for (const robot of robots) await rooms.signOut(await store.sessions.end(robot, 'all'))
}

/** Deletes someone who has been blocked, with the guests that they have been and their robots. Each step can be done twice. */
export async function deletePerson(means: Means, personId: string): Promise<void> {
  const { store, rooms } = means
  const { personalData, accountStatuses } = store
  await shutOut(means, personId)
  const ids = [
    ...(await personalData.robotsOf(personId)),
    ...(await personalData.mergedGuestsOf(personId)),
    personId,
  ]
  for (const id of ids) {
    await accountStatuses.set(id, { is_blocked: 1, is_deleted: 1 })
    await store.people.change(id, { name: NO_NAME, picture: null })
    for (const waveId of await personalData.wavesOf(id)) {
      if (await store.waves.heirIn(waveId, personId)) {
        await rooms.use(waveId, (room) => eraseFrom(means, room, id))
        await store.waves.withdraw(waveId, id)
        await rooms.refresh(waveId)
      } else {
        await deleteWave(means, waveId)
      }
    }
    await personalData.delete(id)
  }
}

async function eraseFrom({ store, rooms, eraser }: Means, room: Room, id: string): Promise<void> {
  const { waveId, committed } = room
  for (const { id: instanceId, writeRules } of room.roster.outline.instances) {
    const delta: Delta = committed.document
      .state(rootOf(instanceId))
      .filter(([key]) => !isRoundKey(key) && belongsTo(id, key, writeRules))
      .map(([key]) => [key, null])
    if (delta.length > 0) await room.commitUnlimited(id, { type: 'amendment', instanceId, delta })
  }

  for (const subject of await store.postLog.unfinishedErasures())
    if (subject.waveId === waveId) await eraser.resume(subject)
  const messages = [...committed.document.posts].filter(
    ([, { author, kind, gone }]) => author === id && kind === 'message' && gone !== 'erased',
  )
  if (messages.length === 0) return
  // Only an owner erases, and the history must not say that one of the real owners did. They are blocked meanwhile.
  await store.waves.admit(waveId, id, 'owner')
  await rooms.refresh(waveId)
  for (const [postId] of messages) await eraser.erase({ waveId, id: postId }, id)
}
