// Moves an instance to another package, with its state.

import { isImported } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Role } from '../../../protocol/roles.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import type { GadgetInfo, InstanceChange, PackageChanges } from '../../../protocol/routes/gadgets.ts'
import type { WriteRule } from '../../../protocol/write-rules.ts'
import { belongsTo, ruleFor } from '../../../protocol/write-rules.ts'
import type { InstanceContext } from '../rounds/index.ts'
import { checkNoRoundIsOpen, deleteSealedAnswers } from '../rounds/index.ts'
import type { GadgetFormat } from './formats/format.ts'
import { formatOf } from './formats/index.ts'

/**
 * Keys that these rules give to one participant, and that someone else wrote. If they were kept, a detour through a
 * package with no rules would be a way to forge a vote.
 */
function forgedKeys({ room, instanceId }: InstanceContext, rules: WriteRule[]): string[] {
  return room.committed
    .entriesOf(instanceId)
    .filter(([key]) => !isRoundKey(key) && ruleFor(key, rules)?.writers === 'participant')
    .filter(([key, , id = '']) => !isImported({ id }) && !belongsTo(id, key, rules))
    .map(([key]) => key)
}

function difference<Item>(before: Item[], after: Item[]): { before: Item[]; after: Item[] } | undefined {
  return JSON.stringify(before) === JSON.stringify(after) ? undefined : { before, after }
}

/** A detour through a package of another format would be a way to change updates that may never change. */
function checkFormatsFit(current: GadgetFormat, next: GadgetFormat): void {
  const appendOnly = [current, next].find((format) => format.appendOnly)
  if (!appendOnly || current === next) return
  throw new Refusal(
    'conflict',
    `${appendOnly.label} and a gadget of another kind cannot take over from each other.`,
  )
}

function checkConsent(changes: PackageChanges, role: Role, isConfirmed = false): void {
  if (changes.writeRules && role !== 'owner')
    throw new Refusal('forbidden', 'That package has other write rules, and only an owner can change those.')
  const what = [changes.writeRules && 'write rules', changes.network && 'network origins'].filter(Boolean)
  if (what.length === 0 || isConfirmed) return
  throw new Refusal(
    'conflict',
    `That would change the ${what.join(' and ')}, so send it again with "confirm": true.`,
    { changes },
  )
}

/** The new rules and the deletion of forged keys are one transaction, so neither is ever stored without the other. */
export function repackage(
  context: InstanceContext,
  next: GadgetInfo,
  nextFormat: GadgetFormat,
  { confirm, acceptNetwork }: InstanceChange,
): Promise<void> {
  const { room, instanceId, participantId } = context
  return room.transact(participantId, () => {
    // The new code would be shown each viewer's sealed answer.
    checkNoRoundIsOpen(context)
    const current = room.roster.instance(instanceId)
    checkFormatsFit(formatOf(current), nextFormat)
    const writeRules = difference(current.writeRules, next.writeRules)
    const network = difference(current.network.toSorted(), next.network.toSorted())
    const forged = writeRules ? forgedKeys(context, next.writeRules) : []
    const { role } = room.roster.participant(participantId)
    checkConsent({ writeRules, network, dropped: forged.length }, role, confirm)

    const wasAccepted =
      current.isNetworkOpen && next.network.every((origin) => current.network.includes(origin))
    const earlier = { gadget: current.gadget, until: room.committed.version }
    return {
      proposals: [
        { type: 'repackage', id: instanceId },
        { type: 'amendment', instanceId, delta: forged.map((key) => [key, null]) },
      ],
      async writeTables(store) {
        await deleteSealedAnswers(store, context)
        await store.instances.pin(room.waveId, instanceId, {
          gadget: next.id,
          title: next.title,
          isNetworkOpen: acceptNetwork ?? wasAccepted,
          earlier,
        })
      },
      changesRoster: true,
    }
  })
}
