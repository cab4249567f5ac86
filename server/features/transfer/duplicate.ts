import { isReservedKey } from '../../../protocol/formats/xml.ts'
import { KiB, type Limits } from '../../../protocol/limits.ts'
import type { Instance } from '../../../protocol/outline.ts'
import { idsIn } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { objectionTo, ruleFor } from '../../../protocol/write-rules.ts'
import type { Policy } from '../../auth/policy.ts'
import { newId } from '../../base/ids.ts'
import { yieldToOtherWaves } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { formatOf } from '../gadgets/index.ts'
import { buildWave } from './new-wave.ts'
import type { PresentWave } from './present-wave.ts'

/** A state is copied in deltas that each come from this much of it, since applying one cannot be paused. */
const PORTION = { keys: 2000, characters: 256 * KiB }

export interface DuplicateParts {
  store: Store
  rooms: Rooms
  policy: Policy
  limits: Limits
}

/** A post of the new wave. A message's body waits as JSON, which takes less memory. */
interface Copy {
  id: string
  parent: string | null
  json?: string
  original?: Instance
}

/** Makes a new wave with the same messages and gadgets, all by the caller, and with no history and no other people. */
export async function duplicateWave(
  parts: DuplicateParts,
  present: PresentWave,
  ownerId: string,
  { title = present.outline.title, withState }: { title?: string; withState: boolean },
): Promise<string> {
  const { store, policy } = parts
  const { copies, shown } = await planCopy(present)
  const attachments = [...(await store.attachments.of(present.id)).values()].filter(({ id }) => shown.has(id))
  const storage = attachments.reduce((sum, { size }) => sum + size, 0)

  function* proposals(): Generator<Proposal> {
    for (const { id, parent, json, original } of copies) {
      yield { type: 'add', id, parent, body: json === undefined ? undefined : (JSON.parse(json) as Body) }
      if (!original) continue
      const all = present.stateOf(original.id)
      const state = formatOf(original).appendOnly?.asSentBy(ownerId, [...all]) ?? all
      for (const portion of portionsOf(state)) {
        const delta = portion.filter(([key]) => isKept(key, original, ownerId, withState))
        yield { type: 'delta', instanceId: id, delta, whole: 'change' }
      }
    }
  }

  return policy.withinQuota(ownerId, { waves: 1, storage }, () =>
    buildWave(parts, { title, ownerId }, async (wave) => {
      for (const attachment of attachments)
        await store.attachments.add(
          wave.id,
          attachment,
          store.attachments.read(present.id, attachment.id),
          ownerId,
        )
      for (const { id, original } of copies) {
        if (!original) continue
        await store.instances.add(wave.id, { ...original, id, addedBy: ownerId })
        await yieldToOtherWaves()
      }
      await wave.addAsOwner(ownerId, proposals())
    }),
  )
}

/** Lists the posts to copy, and the attachments that they show. */
async function planCopy(present: PresentWave): Promise<{ copies: Copy[]; shown: Set<string> }> {
  const instances = new Map(present.outline.instances.map((instance) => [instance.id, instance]))
  const copies: Copy[] = []
  const shown = new Set<string>()
  /** Each post's id in the copy. Replies to a removed post go to its nearest ancestor that is still there. */
  const newIds = new Map<string | null, string | null>([[null, null]])

  for await (const { id: originalId, post, body } of present.rows()) {
    const id = newId()
    const parent = newIds.get(post.parent) ?? null
    const original = instances.get(originalId)
    newIds.set(originalId, body || original ? id : parent)
    if (body || original) copies.push({ id, parent, json: body && JSON.stringify(body), original })
    for (const attachment of idsIn(body ?? [], 'attachment')) shown.add(attachment)
  }
  return { copies, shown }
}

/** Without `withState`, a gadget keeps only its settings: its prefs, and the keys that belong to editors or owners. */
function isKept(key: string, { writeRules }: Instance, ownerId: string, withState: boolean): boolean {
  const isSetting = isReservedKey(key) || /^(editors|owners)$/.test(ruleFor(key, writeRules)?.writers ?? '')
  return (withState || isSetting) && !objectionTo({ id: ownerId, role: 'owner' }, key, writeRules)
}

function* portionsOf(
  state: Iterable<readonly [key: string, value: string, author?: string]>,
): Generator<Array<[string, string]>> {
  let portion: Array<[string, string]> = []
  let characters = 0
  for (const [key, value] of state) {
    characters += key.length + value.length
    if (portion.push([key, value]) < PORTION.keys && characters < PORTION.characters) continue
    yield portion
    portion = []
    characters = 0
  }
  if (portion.length > 0) yield portion
}
