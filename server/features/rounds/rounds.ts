import { Refusal } from '../../../protocol/refusal.ts'
import {
  answering,
  closing,
  isRoundKey,
  noOpenRound,
  opening,
  openRoundIn,
  type Round,
  roundsIn,
  sealedKeyOf,
  type Terms,
  withdrawals,
} from '../../../protocol/rounds.ts'
import { type Delta, rootOf } from '../../../protocol/state.ts'
import type { Store } from '../../storage/store.ts'
import type { Room } from '../../sync/room/room.ts'

/** Someone, at an instance in a wave that is in memory. */
export interface Seat {
  room: Room
  instanceId: string
  participantId: string
}

/**
 * Conducts sealed rounds. A round spans the log and the private states, which no transaction covers, so the steps
 * of a wave take turns, and an answer counts only once both have it.
 */
export class Rounds {
  constructor(private readonly store: Store) {}

  of({ room, instanceId, participantId }: Seat, personal?: ReadonlyMap<string, string>): Round[] {
    const { id } = room.roster.instance(instanceId)
    return roundsIn(room.committed.document.partOfState(rootOf(id), isRoundKey), participantId, personal)
  }

  open(seat: Seat, terms: Terms): Promise<number> {
    return this.betweenRounds(seat, async () => {
      await this.announce(
        seat,
        opening(this.of(seat), terms, seat.room.roster.participant(seat.participantId)),
      )
      return (this.of(seat).at(-1) as Round).number
    })
  }

  /** `save` writes the delta to the participant's private state, if its answer is one that the round takes. */
  answer<Saved>(seat: Seat, delta: Delta, save: () => Promise<Saved>): Promise<Saved> {
    return this.inTurn(seat.room, async () => {
      const [rounds, writer] = [this.of(seat), seat.room.roster.participant(seat.participantId)]
      const news = delta.flatMap(([key, json]) =>
        isRoundKey(key) ? answering(rounds, key, json, writer) : [],
      )
      const saved = await save()
      await this.announce(seat, news)
      return saved
    })
  }

  close(seat: Seat, number: number): Promise<void> {
    const { room, instanceId, participantId } = seat
    return this.inTurn(room, async () => {
      const round = openRoundIn(this.of(seat))
      if (round?.number !== number) throw noOpenRound()
      const states = await this.store.privateStates.readAll(room.waveId, instanceId)
      const sealed = round.answered.flatMap((id) => {
        const json = states.get(id)?.get(sealedKeyOf(round))
        return json === undefined ? [] : [[id, json] as const]
      })
      await this.announce(seat, closing(round, new Map(sealed), room.roster.participant(participantId)))
      await this.shred(seat)
    })
  }

  /** For a wave that has been imported. Sealed answers do not travel, so nobody has answered its open rounds. */
  async forgetAnswers(room: Room, participantId: string): Promise<void> {
    for (const instanceId of room.roster.instances.keys()) {
      const seat = { room, instanceId, participantId }
      const round = openRoundIn(this.of(seat))
      if (round) await this.announce(seat, withdrawals(round))
    }
  }

  /** Does work during which no round is open, and no answer to an earlier one is left, even after a crash. */
  betweenRounds<Result>(seat: Seat, work: () => Promise<Result>): Promise<Result> {
    return this.inTurn(seat.room, async () => {
      if (openRoundIn(this.of(seat)))
        throw new Refusal('conflict', 'A sealed round is open, so close it first.')
      await this.shred(seat)
      return work()
    })
  }

  private shred({ room, instanceId }: Seat): Promise<void> {
    return this.store.privateStates.dropKeys(room.waveId, instanceId, isRoundKey)
  }

  private async announce({ room, instanceId, participantId }: Seat, delta: Delta): Promise<void> {
    if (delta.length > 0) await room.commit(participantId, { type: 'amendment', instanceId, delta })
  }

  private inTurn<Result>(room: Room, work: () => Promise<Result>): Promise<Result> {
    return this.store.exclusively(`rounds ${room.waveId}`, () => room.catchUp().then(work))
  }
}
