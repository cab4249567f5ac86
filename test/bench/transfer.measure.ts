// The longest stall of the main thread while large waves are imported, exported and duplicated, with a heap of 512 MB.
import { randomBytes } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'vitest'
import { MiB } from '../../protocol/limits.ts'
import { addGadget, exportOf, GADGET_ID, historyOf } from '../support/exports.ts'
import { ROOT, scratchFolder } from '../support/folders.ts'
import { person } from '../support/people.ts'
import { BIN, launch } from '../support/server.ts'
import { report } from './figures.ts'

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
  const STALLS_FILE = join(scratchFolder(), 'stalls')
  const probe = join(ROOT, 'test/bench/load/stall-probe.js')
  const node = [process.execPath, '--max-old-space-size=512', '--import', probe]
  const serve = [BIN, 'serve', '--port', '0', '--data', scratchFolder()]
  const server = await launch([...node, ...serve], { env: { STALLS_FILE } }).listening()
  const ann = await person(server, 'Ann')

  async function measure(step, method, path, body = undefined) {
    writeFileSync(STALLS_FILE, '0 0\n')
    const answer = await ann.must(method, path, body)
    const stalls = readFileSync(STALLS_FILE, 'utf8').trim().split('\n')
    const longest = Math.max(...stalls.map((stall) => Number(stall.split(' ')[1])))
    report(`${shape}: longest stall of the ${step}`, [longest], 'ms', 100)
    return answer
  }
  const { id } = await measure('import', 'POST', 'waves/import', exportOf(EXPORTS[shape]()))
  await measure('export', 'GET', `waves/${id}/export`)
  await measure('duplicate', 'POST', `waves/${id}/copies`, { withState: true })
})
