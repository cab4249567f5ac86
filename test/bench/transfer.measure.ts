// The longest stall of the main thread while large waves are imported, exported and duplicated, with a heap of 512 MB.
import { randomBytes } from 'node:crypto'
import { test } from 'vitest'
import { MiB } from '../../protocol/limits.ts'
import { addGadget, exportOf, GADGET_ID, historyOf } from '../support/exports.ts'
import { person } from '../support/people.ts'
import { report } from './figures.ts'
import { probedServer } from './stalls.ts'

const idOf = (number) => String(number).padStart(16, '0')
const times = (length, make) => Array.from({ length }, (_, number) => make(number))

const EXPORTS = {
  '250,001 keys in one version': () => {
    const write = (doc) =>
      times(250_001, (key) => doc.getMap(`gadget:${GADGET_ID}`).set(key.toString(36), ''))
    return { lines: historyOf([addGadget, write]) }
  },
  '30,000 people': () => ({
    wave: { people: times(30_000, (number) => ({ id: number ? idOf(number) : 'ann', name: 'Guest' })) },
  }),
  '11 files of 25 MiB': () => ({
    wave: { attachments: times(11, (number) => ({ id: idOf(number), name: 'a', size: 25 * MiB })) },
    files: Object.fromEntries(
      times(11, (number) => [`attachments/${idOf(number)}/a`, [randomBytes(25 * MiB), { level: 0 }]]),
    ),
  }),
}

test.each(Object.keys(EXPORTS))('%s', async (shape) => {
  const server = await probedServer()
  const ann = await person(server, 'Ann')

  async function measure(step, method, path, body = undefined) {
    const answer = await ann.must(method, path, body)
    report(`${shape}: longest stall of the ${step}`, [server.longestStall().processor], 'ms', 100)
    return answer
  }
  const { id } = await measure('import', 'POST', 'waves/import', exportOf(EXPORTS[shape]()))
  await measure('export', 'GET', `waves/${id}/export`)
  await measure('duplicate', 'POST', `waves/${id}/copies`, { withState: true })
})
