import { Refusal } from '../../../protocol/refusal.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import { type Delta, differenceBetween, rootOf } from '../../../protocol/state.ts'
import { isUpdateKey } from '../../../protocol/webxdc/updates.ts'
import { objectionTo } from '../../../protocol/write-rules.ts'
import type { Store } from '../../storage/store.ts'
import { noSuchPost } from '../../sync/gate/commands.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { PostHistory } from './post-history.ts'

interface Means {
  store: Store
  rooms: Rooms
  history: PostHistory
}

export interface Restoration {
  id: string
  version: number
  editorId: string
}

/** How many keys differ from that version still, because write rules give them to others. */
export interface Restored {
  skipped: number
}

async function checkWasThere({ store }: Means, waveId: string, { id, version }: Restoration): Promise<void> {
  const post = await store.postLog.postAt({ waveId, id }, version)
  if (!post || post.gone) throw new Refusal('conflict', `That was not in the wave at version ${version}.`)
}

export async function restoreMessage(means: Means, room: Room, restoration: Restoration): Promise<Restored> {
  const { id, version, editorId } = restoration
  await checkWasThere(means, room.waveId, restoration)
  const body = await means.history.bodyAt({ waveId: room.waveId, id }, version)
  await room.commit(editorId, { type: 'restore', id, body })
  return { skipped: 0 }
}

/** A removed app comes back with all its updates, whatever the version, or removing it would be a way to drop some. */
async function restoreUpdates({ store }: Means, room: Room, { id, editorId }: Restoration): Promise<void> {
  const updates = new Map<string, string>()
  for await (const page of store.postLog.read({ waveId: room.waveId, id }, 'changes', 0)) {
    for (const [key, json] of page.flatMap(({ changes }): Delta => JSON.parse(changes ?? '[]')))
      if (json !== null && isUpdateKey(key)) updates.set(key, json)
  }
  await room.commit(editorId, { type: 'amendment', instanceId: id, delta: [...updates] })
}

/** A restore is an ordinary delta by the editor, so it changes only the keys that they could write by hand. */
export async function restoreGadget(means: Means, room: Room, restoration: Restoration): Promise<Restored> {
  const { store, history } = means
  const { id, version, editorId } = restoration
  const { waveId } = room
  await checkWasThere(means, waveId, restoration)
  if (room.roster.instances.get(id)?.webxdc)
    throw new Refusal(
      'conflict',
      'A webxdc app cannot be put back to an earlier version, since its updates are for good.',
    )
  const then = new Map((await history.entriesAt({ waveId, id }, version)).map(([key, value]) => [key, value]))

  if (!room.roster.instances.has(id)) {
    const instance = (await store.instances.of(waveId, 'ever')).find((each) => each.id === id)
    if (!instance) throw noSuchPost()
    await room.commit(editorId, { type: 'restore', id })
    if (instance.webxdc) await restoreUpdates(means, room, restoration)
    await store.instances.add(waveId, instance)
    await means.rooms.refresh(waveId)
    if (instance.webxdc) return { skipped: 0 }
  }
  const [editor, { writeRules }] = [room.roster.participant(editorId), room.roster.instance(id)]
  const differences = differenceBetween(new Map(room.committed.document.state(rootOf(id))), then).filter(
    ([key]) => !isRoundKey(key),
  )
  const delta = differences.filter(([key]) => !objectionTo(editor, key, writeRules))
  await room.commit(editorId, { type: 'delta', instanceId: id, delta, whole: 'restore' })
  return { skipped: differences.length - delta.length }
}
