// Sealed rounds. Who has answered is in the instance's state, and each answer is in its writer's private state, so
// every step is one transaction over both.

import type { Limits } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Round, Terms } from '../../../protocol/rounds.ts'
import {
  deltaToAnswer,
  deltaToClose,
  deltaToOpen,
  deltaToWithdrawAll,
  isRoundKey,
  noOpenRound,
  openRoundIn,
  roundsIn,
  sealedKeyOf,
} from '../../../protocol/rounds.ts'
import type { Delta } from '../../../protocol/state.ts'
import { rootOf } from '../../../protocol/state.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { CommittedWave } from '../../sync/commit/committed-wave.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'

/** An instance in a loaded wave, and the participant who is acting on it. */
export interface InstanceContext {
  room: Room
  instanceId: string
  participantId: string
}

/** Runs `work` with the instance's wave in memory. It refuses if the wave has no such instance. */
export function inInstance<Result>(
  rooms: Rooms,
  { waveId, id: participantId }: WaveMember,
  instanceId: string,
  work: (context: InstanceContext) => Promise<Result>,
): Promise<Result> {
  return rooms.use(waveId, (room) => {
    room.roster.instance(instanceId)
    return work({ room, instanceId, participantId })
  })
}

function roundsAt(
  { room, instanceId, participantId }: InstanceContext,
  privateState?: ReadonlyMap<string, string>,
): Round[] {
  const { id } = room.roster.instance(instanceId)
  return roundsIn(room.committed.document.partOfState(rootOf(id), isRoundKey), participantId, privateState)
}

function amendmentsFor(instanceId: string, delta: Delta): Proposal[] {
  return delta.length > 0 ? [{ type: 'amendment', instanceId, delta }] : []
}

export async function listRounds(store: Store, context: InstanceContext): Promise<Round[]> {
  const { room, instanceId, participantId } = context
  return roundsAt(context, await store.privateStates.read({ waveId: room.waveId, instanceId, participantId }))
}

/** Returns the new round's number. */
export async function openRound(context: InstanceContext, terms: Terms): Promise<number> {
  const { room, instanceId, participantId } = context
  let number = 0
  await room.transact(participantId, () => {
    checkNoRoundIsOpen(context)
    const rounds = roundsAt(context)
    number = (rounds.at(-1)?.number ?? 0) + 1
    return {
      proposals: amendmentsFor(
        instanceId,
        deltaToOpen(rounds, terms, room.roster.participant(participantId)),
      ),
      writeTables: (store) => deleteSealedAnswers(store, context),
    }
  })
  return number
}

/** Applies a delta of private state that holds an answer, if the open round takes it. Returns the new private state. */
export async function answerRound(
  context: InstanceContext,
  delta: Delta,
  limits: Limits,
): Promise<Map<string, string>> {
  const { room, instanceId, participantId } = context
  let state = new Map<string, string>()
  await room.transact(participantId, () => {
    const rounds = roundsAt(context)
    const writer = room.roster.participant(participantId)
    const marks = delta.flatMap(([key, json]) =>
      isRoundKey(key) ? deltaToAnswer(rounds, key, json, writer) : [],
    )
    return {
      proposals: amendmentsFor(instanceId, marks),
      async writeTables(store) {
        state = await store.privateStates.apply(
          { waveId: room.waveId, instanceId, participantId },
          delta,
          limits,
        )
      },
    }
  })
  room.notify({ type: 'private', instanceId }, participantId)
  return state
}

export function closeRound(context: InstanceContext, number: number): Promise<void> {
  const { room, instanceId, participantId } = context
  return room.transact(participantId, async ({ privateStates }) => {
    const round = openRoundIn(roundsAt(context))
    if (round?.number !== number) throw noOpenRound()
    const answered = new Set(round.answered)
    const sealed = new Map<string, string>()
    for await (const [id, state] of privateStates.readAll(room.waveId, instanceId)) {
      const json = state.get(sealedKeyOf(round))
      if (json !== undefined && answered.has(id)) sealed.set(id, json)
    }
    return {
      proposals: amendmentsFor(
        instanceId,
        deltaToClose(round, sealed, room.roster.participant(participantId)),
      ),
      writeTables: (store) => deleteSealedAnswers(store, context),
    }
  })
}

export function checkNoRoundIsOpen(context: InstanceContext): void {
  if (openRoundIn(roundsAt(context)))
    throw new Refusal('conflict', 'A sealed round is open, so close it first.')
}

/**
 * Closing a round calls this. Opening one and changing the package call it again, since a crash in an older release
 * could leave answers behind.
 */
export function deleteSealedAnswers(store: Store, { room, instanceId }: InstanceContext): Promise<void> {
  return store.privateStates.dropKeys(room.waveId, instanceId, isRoundKey)
}

/** For an imported wave. Sealed answers are not exported, so nobody has answered its open round. */
export function withdrawAllAnswers({ document }: CommittedWave, instanceId: string): Proposal[] {
  const round = openRoundIn(roundsIn(document.partOfState(rootOf(instanceId), isRoundKey)))
  return amendmentsFor(instanceId, round ? deltaToWithdrawAll(round) : [])
}
