// Moves an instance to another package, with its state.
import type { GadgetInfo, PackageChanges } from '../../../protocol/api.ts'
import { type Instance, isImported } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import { belongsTo, ruleFor, type WriteRule } from '../../../protocol/write-rules.ts'
import type { Store } from '../../storage/store.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { Rounds, Seat } from '../rounds/rounds.ts'

export interface Consent {
  /** The caller knows how write rules and network origins will change. */
  confirm?: boolean
  acceptNetwork?: boolean
}

/**
 * Keys that these rules give to one participant, and that hold what another wrote. Were they kept, a detour
 * through a package with no rules would be a way to forge a vote.
 */
function usurpedKeys({ room, instanceId }: Seat, rules: WriteRule[]): string[] {
  return room.committed
    .entriesOf(instanceId)
    .filter(([key]) => !isRoundKey(key) && ruleFor(key, rules)?.writers === 'participant')
    .filter(([key, , id = '']) => !isImported({ id }) && !belongsTo(id, key, rules))
    .map(([key]) => key)
}

function changesOf(seat: Seat, before: Instance, after: GadgetInfo): PackageChanges {
  const differing = <Item>(was: Item[], will: Item[]): { before: Item[]; after: Item[] } | undefined =>
    JSON.stringify(was) === JSON.stringify(will) ? undefined : { before: was, after: will }
  const writeRules = differing(before.writeRules, after.writeRules)
  return {
    writeRules,
    network: differing(before.network.toSorted(), after.network.toSorted()),
    dropped: writeRules ? usurpedKeys(seat, after.writeRules).length : 0,
  }
}

/** Not while a round is open, since the new code would be shown each viewer's sealed answer. */
export function repackage(
  { store, rooms, rounds }: { store: Store; rooms: Rooms; rounds: Rounds },
  seat: Seat,
  next: GadgetInfo,
  { confirm, acceptNetwork }: Consent,
): Promise<void> {
  const { room, instanceId, participantId } = seat
  return rounds.betweenRounds(seat, async () => {
    const current = room.roster.instance(instanceId)
    // A detour through a package without webxdc's rule would be a way to change what has been sent.
    if (!current.webxdc !== !next.isWebxdc)
      throw new Refusal(
        'conflict',
        'A webxdc app and a gadget of another kind cannot take over from each other.',
      )
    const changes = changesOf(seat, current, next)
    if (changes.writeRules && room.roster.participant(participantId).role !== 'owner')
      throw new Refusal(
        'forbidden',
        'That package has other write rules, and only an owner can change those.',
      )
    if ((changes.writeRules || changes.network) && !confirm) {
      const what = [changes.writeRules && 'write rules', changes.network && 'network origins'].filter(Boolean)
      throw new Refusal(
        'conflict',
        `That would change the ${what.join(' and ')}, so send it again with "confirm": true.`,
        { changes },
      )
    }

    const isCovered =
      current.isNetworkOpen && next.network.every((origin) => current.network.includes(origin))
    await store.instances.pin(room.waveId, instanceId, {
      gadget: next.id,
      title: next.title,
      isNetworkOpen: acceptNetwork ?? isCovered,
      earlier: { gadget: current.gadget, until: room.committed.version },
    })
    await rooms.refresh(room.waveId)
    // Whatever the gate judged by the old rules is in the document once this is.
    await room.commitUnlimited(participantId, { type: 'repackage', id: instanceId })
    const delta = changes.writeRules
      ? usurpedKeys(seat, next.writeRules).map((key) => [key, null] as const)
      : []
    if (delta.length > 0) await room.commitUnlimited(participantId, { type: 'amendment', instanceId, delta })
  })
}
