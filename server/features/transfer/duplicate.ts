import { isReservedKey } from '../../../protocol/formats/xml.ts'
import type { Limits } from '../../../protocol/limits.ts'
import type { Instance } from '../../../protocol/outline.ts'
import { idsIn } from '../../../protocol/rich-text/reading.ts'
import type { Published } from '../../../protocol/routes/publishing.ts'
import { objectionTo, ruleFor } from '../../../protocol/write-rules.ts'
import type { Policy } from '../../auth/policy.ts'
import { newId } from '../../base/ids.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import { CommittedWave } from '../../sync/commit/committed-wave.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { formatOf } from '../gadgets/index.ts'
import { viewOfWave } from '../publishing/index.ts'
import { buildWave, commitAsOwner } from './new-wave.ts'

export interface DuplicateParts {
  store: Store
  rooms: Rooms
  policy: Policy
  limits: Limits
}

/** Makes a new wave with the same messages and gadgets, all by the caller, and with no history and no other people. */
export async function duplicateWave(
  parts: DuplicateParts,
  { waveId: originalId, id: ownerId }: WaveMember,
  { title, withState }: { title?: string; withState: boolean },
): Promise<string> {
  const { store, rooms, policy } = parts
  const view = await rooms.use(originalId, (room) => viewOfWave(room))
  const shown = new Set(view.bodies.flatMap(([, body]) => idsIn(body, 'attachment')))
  const attachments = [...(await store.attachments.of(originalId)).values()].filter(({ id }) => shown.has(id))
  const storage = attachments.reduce((sum, { size }) => sum + size, 0)
  const { proposals, instances } = planCopy(view, ownerId, withState)

  return policy.withinQuota(ownerId, { waves: 1, storage }, () =>
    buildWave(store, { title: title ?? view.title, ownerId }, async (waveId) => {
      for (const attachment of attachments)
        await store.attachments.add(
          waveId,
          attachment,
          store.attachments.read(originalId, attachment.id),
          ownerId,
        )
      for (const instance of instances) await store.instances.add(waveId, instance)
      const committed = await CommittedWave.load(store.log, waveId)
      await commitAsOwner(parts, { waveId, committed, ownerId }, proposals)
    }),
  )
}

/** Without `withState`, a gadget keeps only its settings: its prefs, and the keys that belong to editors or owners. */
function planCopy(
  view: Published,
  ownerId: string,
  withState: boolean,
): { proposals: Proposal[]; instances: Instance[] } {
  const bodies = new Map(view.bodies)
  const states = new Map(view.states)
  const proposals: Proposal[] = []
  const instances: Instance[] = []
  /** Each post's id in the copy. Replies to a removed post go to its nearest ancestor that is still there. */
  const copies = new Map<string | null, string | null>([[null, null]])

  for (const [original, post] of view.posts) {
    const id = newId()
    const parent = copies.get(post.parent) ?? null
    const body = bodies.get(original)
    const instance = view.instances.find((each) => each.id === original)
    copies.set(original, body || instance ? id : parent)
    if (body || instance) proposals.push({ type: 'add', id, parent, body })
    if (!instance) continue

    const { writeRules } = instance
    const isSetting = (key: string): boolean =>
      isReservedKey(key) || /^(editors|owners)$/.test(ruleFor(key, writeRules)?.writers ?? '')
    const state = states.get(original) ?? []
    const delta = (formatOf(instance).appendOnly?.asSentBy(ownerId, state) ?? state)
      .filter(
        ([key]) =>
          (withState || isSetting(key)) && !objectionTo({ id: ownerId, role: 'owner' }, key, writeRules),
      )
      .map(([key, value]) => [key, value] as const)
    instances.push({ ...instance, id, addedBy: ownerId })
    proposals.push({ type: 'delta', instanceId: id, delta, whole: 'change' })
  }
  return { proposals, instances }
}
