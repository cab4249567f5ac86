import type { Limits } from '../../../protocol/limits.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import type { Delta, Entry } from '../../../protocol/state.ts'
import { sizeOfEntry } from '../../../protocol/state.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { PostHistory } from '../history/index.ts'
import { answerRound, inInstance } from '../rounds/index.ts'

export interface StateParts {
  store: Store
  rooms: Rooms
  history: PostHistory
  limits: Limits
}

/** What instances hold: their shared state, now and earlier, and each person's private state. */
export class States {
  constructor(private readonly parts: StateParts) {}

  /** An instance that has been removed can still be read at a version. */
  read(
    waveId: string,
    id: string,
    version: number | undefined,
  ): Promise<{ title: string; entries: Entry[] }> {
    const { store, rooms, history } = this.parts
    return rooms.use(waveId, async ({ roster, committed }) => {
      if (version === undefined) return { title: roster.instance(id).title, entries: committed.entriesOf(id) }
      const everAdded = roster.instances.has(id) ? [] : await store.instances.of(waveId, 'ever')
      const { title } = everAdded.find((each) => each.id === id) ?? roster.instance(id)
      return { title, entries: await history.entriesAt({ waveId, id }, version) }
    })
  }

  submitDelta(member: WaveMember, instanceId: string, delta: Delta): Promise<void> {
    const size = delta.reduce((sum, [key, value]) => sum + sizeOfEntry(key, value ?? ''), 0)
    return inInstance(this.parts.rooms, member, instanceId, ({ room }) =>
      room.commit(member.id, { type: 'delta', instanceId, delta }, size),
    )
  }

  readPrivate(member: WaveMember, instanceId: string): Promise<Map<string, string>> {
    const { store, rooms } = this.parts
    return inInstance(rooms, member, instanceId, ({ participantId }) =>
      store.privateStates.read({ waveId: member.waveId, instanceId, participantId }),
    )
  }

  /** Returns the new private state. A delta that holds an answer to a sealed round goes by that round's rules. */
  changePrivate(member: WaveMember, instanceId: string, delta: Delta): Promise<Map<string, string>> {
    const { store, rooms, limits } = this.parts
    return inInstance(rooms, member, instanceId, async (context) => {
      if (delta.some(([key]) => isRoundKey(key))) return answerRound(context, delta, limits)
      const { room, participantId } = context
      const state = await store.privateStates.apply(
        { waveId: room.waveId, instanceId, participantId },
        delta,
        limits,
      )
      room.notify({ type: 'private', instanceId }, participantId)
      return state
    })
  }
}
