// Hand-made exports.
import * as Y from 'yjs'
import { decodeUpdate, encodeUpdate } from '../../server/sync/document/codec.ts'
import { updateFrom } from './clients.ts'
import { zip } from './zip.ts'

export const GADGET_ID = 'g'.repeat(16)

export function postJson(changes = {}) {
  return JSON.stringify({
    kind: 'gadget',
    parent: null,
    order: 'a0',
    author: 'ann',
    time: 0,
    editors: [],
    ...changes,
  })
}

/** A history with one line for each edit of a document. An edit is a function, alone or with fields for its line. */
export function historyOf(edits) {
  const doc = new Y.Doc()
  return edits.map((each, index) => {
    const [edit, fields = {}] = [each].flat()
    // Yjs also deletes each value that it overwrites, which the server's own updates do not.
    const { writes } = decodeUpdate(updateFrom(doc, () => edit(doc)))
    const update = Buffer.from(encodeUpdate({ writes, deletions: [] })).toString('base64')
    const time = new Date(0).toISOString()
    return JSON.stringify({
      version: index + 1,
      author: 'ann',
      time,
      subject: GADGET_ID,
      action: 'change',
      update,
      ...fields,
    })
  })
}

export function addGadget(doc) {
  doc.getMap('flow').set(GADGET_ID, postJson())
}

/** An export in which Ann has one gadget. `wave` overrides fields of wave.json, and `files` adds or replaces files. */
export function exportOf({ lines = historyOf([addGadget]), wave = {}, files = {} } = {}) {
  return zip({
    'wave.json': JSON.stringify({
      format: 'wavehost-wave',
      version: 1,
      title: 'Party',
      versions: lines.length,
      people: [{ id: 'ann', name: 'Ann' }],
      instances: [{ id: GADGET_ID, gadget: 'a', title: 'Board', entry: 'index.html' }],
      attachments: [],
      ...wave,
    }),
    'history.jsonl': lines.join('\n'),
    'gadgets/a/index.html': '<title>Board</title>',
    ...files,
  })
}
