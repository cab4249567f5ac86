import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, scratchFolder } from '../support/folders.ts'
import { BIN, launch } from '../support/server.ts'

/** The built server with a heap of 512 MB. `longestStall` gives its main thread's since the last call, in ms. */
export async function probedServer(flags = []) {
  const STALLS_FILE = join(scratchFolder(), 'stalls')
  writeFileSync(STALLS_FILE, '')
  const node = [
    process.execPath,
    '--max-old-space-size=512',
    '--import',
    join(ROOT, 'test/bench/load/stall-probe.js'),
  ]
  const serve = [BIN, 'serve', '--port', '0', '--data', scratchFolder(), ...flags]
  const server = await launch([...node, ...serve], { env: { STALLS_FILE } }).listening()
  let read = 0
  function longestStall() {
    const lines = readFileSync(STALLS_FILE, 'utf8').split('\n').slice(read, -1)
    read += lines.length
    const longest = (column) => Math.max(0, ...lines.map((line) => Number(line.split(' ')[column])))
    return { clock: longest(0), processor: longest(1) }
  }
  longestStall()
  return { ...server, longestStall }
}
