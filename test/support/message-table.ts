// Three messages behind a gate, with a check on each update that it takes.
import { expect } from 'vitest'
import * as Y from 'yjs'
import { Refusal } from '../../protocol/refusal.ts'
import { bodyOf, withoutTidying } from '../../protocol/rich-text/reading.ts'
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

/** The rule once more, so that the test does not take the gate's word for it. */
export const mayEdit = (who, id) => who === 'ann' || who === id

export const fragmentIn = (doc, id) => doc.getMap('messages').get(id)
export const bodiesIn = (doc) => MESSAGES.map((id) => bodyOf(fragmentIn(doc, id)))

/** A gate with a log in memory, and a plain Yjs document that follows the log one entry at a time. */
export function table(limits, body) {
  const [document, claims] = [new WaveDocument(), new Claims()]
  const [witness, listener] = [withoutTidying(new Y.Doc()), withoutTidying(new Y.Doc())]
  const log = []
  let batch = new Batch(document, claims, limits)

  const postOf = (id) => JSON.parse(witness.getMap('flow').get(id))
  const forbiddenTo = (who) => [
    MESSAGES.map((id) => (mayEdit(who, id) ? undefined : [postOf(id), bodyOf(fragmentIn(witness, id))])),
    MESSAGES.map((id) => [
      { ...postOf(id), editors: postOf(id).editors.filter((editor) => editor !== who) },
      fragmentIn(witness, id)?._item.id,
    ]),
    [...witness.getMap('gadget:votes')].filter(([key]) => key !== who),
    [witness.getMap('flow').size, witness.getMap('messages').size],
  ]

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
    const [before, earlier] = isUpdate ? [forbiddenTo(who), bodiesIn(witness)] : []
    for (const entry of batch.accepted.slice(count)) {
      Y.applyUpdate(witness, entry.bytes)
      log.push(entry)
    }
    expect([witness.store.pendingStructs, witness.store.pendingDs]).toEqual([null, null])
    if (!isUpdate) return true
    expect(forbiddenTo(who)).toEqual(before)
    for (const [index, id] of MESSAGES.entries()) {
      const isChanged = JSON.stringify(bodyOf(fragmentIn(witness, id))) !== JSON.stringify(earlier[index])
      if (isChanged && who !== id) expect(postOf(id).editors).toContain(who)
    }
    return true
  }

  function commit() {
    for (const claim of batch.claims.own) claims.add(claim)
    const update = document.apply(batch.changes)
    if (update) Y.applyUpdate(listener, update)
    batch = new Batch(document, claims, limits)
  }

  // The server would pick these ids at random, and a failure could not be run again.
  for (const [index, participantId] of NAMES.entries())
    claims.add({ client: 20 + index, participantId, http: true })
  for (const id of MESSAGES) offer(id, { type: 'add', id, parent: null, body })
  offer('bob', { type: 'delta', instanceId: 'votes', delta: [['bob', '2']] })
  commit()
  return { document, witness, listener, log, offer, commit }
}
