import { isRoundKey } from '../../../protocol/rounds.ts'
import { type Delta, rootOf } from '../../../protocol/state.ts'
import { belongsTo } from '../../../protocol/write-rules.ts'
import type { Store } from '../../storage/store.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { Eraser } from '../history/index.ts'
import { deleteWave } from '../waves/index.ts'

export interface JobParts {
  store: Store
  rooms: Rooms
  eraser: Eraser
}

const NO_NAME = 'Deleted person'

/** Closes a blocked person's sockets. Their robots lose their tokens, which also stops their webhooks. */
export async function signOutBlocked({ store, rooms }: JobParts, id: string): Promise<void> {
  await rooms.signOut((await store.sessions.of(id)).map((session) => session.id))
  const robots = (await store.robots.makerOf(id)) ? [id] : await store.personalData.robotsOf(id)
  for (const robot of robots) await rooms.signOut(await store.sessions.end(robot, 'all'))
}

/** Deletes a blocked person, the guests that were merged into them, and their robots. Each step is idempotent. */
export async function deletePerson(parts: JobParts, personId: string): Promise<void> {
  const { store, rooms } = parts
  const { personalData } = store
  await signOutBlocked(parts, personId)
  const ids = [
    ...(await personalData.robotsOf(personId)),
    ...(await personalData.mergedGuestsOf(personId)),
    personId,
  ]
  for (const id of ids) {
    await store.accountStatuses.set(id, { is_blocked: 1, is_deleted: 1 })
    await store.people.change(id, { name: NO_NAME, picture: null })
    for (const waveId of await personalData.wavesOf(id)) {
      if (await store.waves.nextOwnerOf(waveId, personId)) {
        await rooms.use(waveId, (room) => eraseFrom(parts, room, id))
        await rooms.changeRoster(waveId, ({ waves }) => waves.withdraw(waveId, id))
      } else {
        await deleteWave(parts, waveId)
      }
    }
    await personalData.delete(id)
  }
}

/** Deletes a person's own keys in each gadget, and erases their messages. */
async function eraseFrom({ store, rooms, eraser }: JobParts, room: Room, id: string): Promise<void> {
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
  // Only an owner may erase, and the history must not say that a real owner did. So the person becomes an owner for a
  // moment, which gives them nothing, since they are blocked.
  await rooms.changeRoster(waveId, ({ waves }) => waves.admit(waveId, id, 'owner'))
  for (const [postId] of messages) await eraser.erase({ waveId, id: postId }, 'message', id)
}
