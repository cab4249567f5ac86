import type { Attachment, Published } from '../../../protocol/api.ts'
import type { Instance } from '../../../protocol/outline.ts'
import { idsIn } from '../../../protocol/rich-text/reading.ts'
import type { Entry } from '../../../protocol/state.ts'
import { inSendingOrder, updateKey } from '../../../protocol/webxdc/updates.ts'
import { objectionTo, ruleFor } from '../../../protocol/write-rules.ts'
import { isReservedKey } from '../../../protocol/xml-gadget.ts'
import { newId } from '../../base/ids.ts'
import { pagesOf } from '../../storage/db/pages.ts'
import type { Store } from '../../storage/store.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Rooms } from '../../sync/room/rooms.ts'

export interface Template {
  waveId: string
  view: Published
  title: string
  /** Without it, a gadget keeps only its settings: its prefs, and the keys that belong to editors or owners. */
  withState: boolean
}

/** The files that a copy would hold. */
export async function attachmentsOf(store: Store, { waveId, view }: Template): Promise<Attachment[]> {
  const shown = new Set(view.bodies.flatMap(([, body]) => idsIn(body, 'attachment')))
  return [...(await store.attachments.of(waveId)).values()].filter(({ id }) => shown.has(id))
}

/** Makes a new wave with the same messages and gadgets, all by its owner, and with no history and no other people. */
export async function copyWave(
  store: Store,
  rooms: Rooms,
  template: Template,
  ownerId: string,
): Promise<string> {
  const waveId = await store.waves.create(template.title, ownerId)
  try {
    for (const attachment of await attachmentsOf(store, template))
      await store.attachments.add(
        waveId,
        attachment,
        store.attachments.read(template.waveId, attachment.id),
        ownerId,
      )
    const { proposals, instances } = plan(template, ownerId)
    for (const instance of instances) await store.instances.add(waveId, instance)
    await rooms.refresh(waveId)
    await rooms.use(waveId, async (room) => {
      for (const page of pagesOf(proposals))
        await Promise.all(page.map((proposal) => room.commitUnlimited(ownerId, proposal)))
    })
  } catch (error) {
    await store.waves.delete(waveId)
    await rooms.refresh(waveId)
    throw error
  }
  return waveId
}

/** An app's updates name no sender, so in a copy they can all be one person's. */
function sentBy(senderId: string, state: Entry[]): Entry[] {
  const updates = new Map(state.map(([key, json]) => [key, json]))
  return inSendingOrder(updates.keys()).map((key, index) => [
    updateKey(senderId, index + 1, 'copy'),
    updates.get(key) as string,
  ])
}

function plan(
  { view, withState }: Template,
  ownerId: string,
): { proposals: Proposal[]; instances: Instance[] } {
  const [bodies, states] = [new Map(view.bodies), new Map(view.states)]
  const proposals: Proposal[] = []
  const instances: Instance[] = []
  /** A post that is gone stands for its nearest ancestor that is not. */
  const copies = new Map<string | null, string | null>([[null, null]])

  for (const [original, post] of view.posts) {
    const [id, parent] = [newId(), copies.get(post.parent) ?? null]
    const [body, instance] = [bodies.get(original), view.instances.find((each) => each.id === original)]
    copies.set(original, body || instance ? id : parent)
    if (body || instance) proposals.push({ type: 'add', id, parent, body })
    if (!instance) continue

    const { writeRules } = instance
    const isSetting = (key: string): boolean =>
      isReservedKey(key) || /^(editors|owners)$/.test(ruleFor(key, writeRules)?.writers ?? '')
    const state = states.get(original) ?? []
    const delta = (instance.webxdc ? sentBy(ownerId, state) : state)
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
