// How an import or a duplicate is built. It has no owner until it is whole, so nobody can open a part of it, and the
// server deletes what a crash leaves at its next start.

import { setImmediate } from 'node:timers/promises'
import type { Limits } from '../../../protocol/limits.ts'
import type { Participant } from '../../../protocol/outline.ts'
import { inSlices, runUnsliced } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { CommittedWave } from '../../sync/commit/committed-wave.ts'
import { takePortion } from '../../sync/commit/scheduling.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import { Gate } from '../../sync/gate/gate.ts'
import { Roster } from '../../sync/gate/roster.ts'

/** Returns the wave's id. `fill` writes to the log directly, since a wave without members has no room. */
export async function buildWave(
  store: Store,
  { title, ownerId }: { title: string; ownerId: string },
  fill: (waveId: string) => Promise<void>,
): Promise<string> {
  const waveId = await store.waves.create(title)
  try {
    await fill(waveId)
    await store.waves.admit(waveId, ownerId, 'owner')
  } catch (error) {
    await store.waves.delete(waveId)
    throw error
  }
  return waveId
}

/** Judges and commits proposals in a wave that is being built, in the name of its future owner. */
export async function commitAsOwner(
  { store, limits }: { store: Store; limits: Limits },
  { waveId, committed, ownerId }: { waveId: string; committed: CommittedWave; ownerId: string },
  proposals: Proposal[],
): Promise<void> {
  const owner: Participant = { id: ownerId, role: 'owner', name: '', avatar: '' }
  const roster = new Roster({ ...(await Roster.load(store, waveId)).outline, participants: [owner] })
  const queue = proposals.map((proposal) => ({ proposal }))
  while (queue.length > 0) {
    const batch = committed.begin(limits)
    const gate = new Gate(batch, roster, limits)
    for (const { proposal } of takePortion(queue).submissions) {
      await inSlices(gate.admitting(ownerId, proposal))
      await setImmediate()
    }
    await store.log.append([committed.appendOf(batch)])
    await runUnsliced(() => committed.apply(batch))
  }
  await runUnsliced(() => committed.snapshotIfDue())
}
