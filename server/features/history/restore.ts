// Puts a post back to an earlier version, as a new change in an editor's name.

import type { Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import type { Delta } from '../../../protocol/state.ts'
import { differenceBetween, rootOf } from '../../../protocol/state.ts'
import { objectionTo } from '../../../protocol/write-rules.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import { noSuchPost } from '../../sync/gate/commands.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { formatOf } from '../gadgets/index.ts'
import type { PostHistory } from './post-history.ts'

export interface RestoreParts {
  store: Store
  rooms: Rooms
  history: PostHistory
}

interface Restoration {
  room: Room
  id: string
  version: number
  editorId: string
}

/** Returns how many keys still differ from that version, because write rules give them to others. */
export function restorePost(
  { store, rooms, history }: RestoreParts,
  { waveId, id: editorId }: WaveMember,
  { kind, id, version }: { kind: Post['kind']; id: string; version: number },
): Promise<number> {
  return rooms.use(waveId, async (room) => {
    if (room.committed.post(kind, id).gone === 'erased') throw noSuchPost()
    const then = await store.postLog.postAt({ waveId, id }, version)
    if (!then || then.gone) throw new Refusal('conflict', `That was not in the wave at version ${version}.`)
    if (kind === 'gadget') return restoreGadget(history, { room, id, version, editorId })
    await room.commit(editorId, { type: 'restore', id, body: await history.bodyAt({ waveId, id }, version) })
    return 0
  })
}

/** The restore is an ordinary delta by the editor, so it changes only the keys that they may write. */
async function restoreGadget(
  history: PostHistory,
  { room, id, version, editorId }: Restoration,
): Promise<number> {
  const { waveId } = room
  const then = new Map((await history.entriesAt({ waveId, id }, version)).map(([key, value]) => [key, value]))
  let skipped = 0

  await room.transact(editorId, async (store) => {
    const present = room.roster.instances.get(id)
    const instance = present ?? (await store.instances.of(waveId, 'ever')).find((each) => each.id === id)
    if (!instance) throw noSuchPost()
    const { appendOnly, label } = formatOf(instance)
    if (appendOnly && present)
      throw new Refusal(
        'conflict',
        `${label} cannot be put back to an earlier version, since its updates are for good.`,
      )

    let state: Proposal
    if (appendOnly) {
      state = {
        type: 'amendment',
        instanceId: id,
        delta: await everyUpdate(store, { waveId, id }, appendOnly.isUpdateKey),
      }
    } else {
      const now = new Map(room.committed.document.state(rootOf(id)))
      const editor = room.roster.participant(editorId)
      const differences = differenceBetween(now, then).filter(([key]) => !isRoundKey(key))
      const delta = differences.filter(([key]) => !objectionTo(editor, key, instance.writeRules))
      skipped = differences.length - delta.length
      state = { type: 'delta', instanceId: id, delta, whole: 'restore' }
    }
    if (present) return { proposals: [state] }
    return {
      proposals: [{ type: 'restore', id }, state],
      judgeBy: room.roster.withInstance(instance),
      writeTables: (transaction) => transaction.instances.add(waveId, instance),
      changesRoster: true,
    }
  })
  return skipped
}

/**
 * An append-only gadget is restored with all its updates, whatever the version. Otherwise removing and restoring it
 * would be a way to drop some.
 */
async function everyUpdate(
  store: Store,
  subject: Subject,
  isUpdateKey: (key: string) => boolean,
): Promise<Delta> {
  const updates = new Map<string, string>()
  for await (const page of store.postLog.read(subject, 'changes', 0)) {
    for (const [key, json] of page.flatMap(({ changes }): Delta => JSON.parse(changes ?? '[]')))
      if (json !== null && isUpdateKey(key)) updates.set(key, json)
  }
  return [...updates]
}
