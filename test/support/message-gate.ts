// A wave of three messages behind the real gate, which checks each update that the gate accepts.
import { expect } from 'vitest'
import * as Y from 'yjs'
import { Refusal } from '../../protocol/refusal.ts'
import { bodyOf, withoutFormatCleanup } from '../../protocol/rich-text/reading.ts'
import { WaveDocument } from '../../server/sync/document/wave-document.ts'
import { Batch } from '../../server/sync/gate/batch.ts'
import { Claims } from '../../server/sync/gate/claims.ts'
import { Gate } from '../../server/sync/gate/gate.ts'
import { Roster } from '../../server/sync/gate/roster.ts'

const PEOPLE = { ann: 'editor', bob: 'contributor', eve: 'contributor', vic: 'viewer' }
export const NAMES = Object.keys(PEOPLE)

/** Each message has its author's name for an id. */
export const MESSAGES = ['ann', 'bob', 'eve']

const roster = new Roster({
  title: '',
  participants: NAMES.map((id) => ({ id, role: PEOPLE[id] })),
  instances: [{ id: 'votes', writeRules: [{ keys: '{participant}', writers: 'participant' }] }],
})

/** The rule for editing, written again here so that the check does not depend on the gate's own. */
export const mayEdit = (who, id) => who === 'ann' || who === id

export const fragmentIn = (doc, id) => doc.getMap('messages').get(id)
export const bodiesIn = (doc) => MESSAGES.map((id) => bodyOf(fragmentIn(doc, id)))

/**
 * A gate with its log in memory. Two plain Yjs documents follow it: `logDoc` gets each entry of the log,
 * and `broadcastDoc` gets what each commit broadcasts.
 */
export function gatedWave(limits, body) {
  const document = new WaveDocument()
  const claims = new Claims()
  const logDoc = withoutFormatCleanup(new Y.Doc())
  const broadcastDoc = withoutFormatCleanup(new Y.Doc())
  const log = []
  let batch = new Batch(document, claims, limits)

  const postOf = (id) => JSON.parse(logDoc.getMap('flow').get(id))
  const forbiddenTo = (who) => [
    MESSAGES.map((id) => (mayEdit(who, id) ? undefined : [postOf(id), bodyOf(fragmentIn(logDoc, id))])),
    MESSAGES.map((id) => [
      { ...postOf(id), editors: postOf(id).editors.filter((editor) => editor !== who) },
      fragmentIn(logDoc, id)?._item.id,
    ]),
    [...logDoc.getMap('gadget:votes')].filter(([key]) => key !== who),
    [logDoc.getMap('flow').size, logDoc.getMap('messages').size],
  ]

  /** Returns whether the gate accepted the proposal. */
  function offer(who, proposal) {
    const isUpdate = 'bytes' in proposal
    const count = batch.accepted.length
    try {
      new Gate(batch, roster, limits).admit(who, proposal)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      expect(batch.accepted.length).toBe(count)
      return false
    }
    const forbiddenBefore = isUpdate && forbiddenTo(who)
    const bodiesBefore = isUpdate && bodiesIn(logDoc)
    for (const entry of batch.accepted.slice(count)) {
      Y.applyUpdate(logDoc, entry.bytes)
      log.push(entry)
    }
    expect([logDoc.store.pendingStructs, logDoc.store.pendingDs]).toEqual([null, null])
    if (!isUpdate) return true
    expect(forbiddenTo(who)).toEqual(forbiddenBefore)
    for (const [index, id] of MESSAGES.entries()) {
      const isChanged = JSON.stringify(bodyOf(fragmentIn(logDoc, id))) !== JSON.stringify(bodiesBefore[index])
      if (isChanged && who !== id) expect(postOf(id).editors).toContain(who)
    }
    return true
  }

  function commit() {
    for (const claim of batch.claims.own) claims.add(claim)
    const update = document.apply(batch.changes)
    if (update) Y.applyUpdate(broadcastDoc, update)
    batch = new Batch(document, claims, limits)
  }

  // Fixed client ids make a failure reproducible. The server would pick them at random.
  for (const [index, participantId] of NAMES.entries())
    claims.add({ client: 20 + index, participantId, http: true })
  for (const id of MESSAGES) offer(id, { type: 'add', id, parent: null, body })
  offer('bob', { type: 'delta', instanceId: 'votes', delta: [['bob', '2']] })
  commit()
  return { document, logDoc, broadcastDoc, log, offer, commit }
}
