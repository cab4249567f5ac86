import { randomBytes } from 'node:crypto'
import { statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { scratchFolder } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { BIN, launch, serverProcess } from '../support/server.ts'
import { memoryOf, percentile, report } from './figures.ts'

const ATTACHMENTS = 40
const ATTACHMENT_BYTES = 25_000_000

/** Has a command print the most memory that it held. The system's own peak would include that of its parent. */
const PEAK = `data:text/javascript,let peak = 0;
  setInterval(() => { peak = Math.max(peak, process.memoryUsage.rss()) }, 2).unref();
  process.on('exit', () => console.log('peak', peak))`

async function measure(...parameters) {
  const start = performance.now()
  const { code, stdout, stderr } = await launch([process.execPath, '--import', PEAK, BIN, ...parameters])
    .exited
  expect(code, stderr).toBe(0)
  return {
    seconds: (performance.now() - start) / 1000,
    memory: Number(/peak (\d+)/.exec(stdout)[1]) / 1e6,
  }
}

test('backing up 1 GB while someone writes, and restoring it', { timeout: 600_000 }, async () => {
  const server = await serverProcess({ flags: ['--no-rate-limits'] })
  const { ann, wave, board } = await party({ server })
  for (let count = 0; count < ATTACHMENTS; count++)
    await wave.attach(ann, 'noise.bin', randomBytes(ATTACHMENT_BYTES))
  // The server's heap grows when writes begin, with or without a backup.
  for (let count = 0; count < 1000; count++) await ann.must('PATCH', board.path, { warm: String(count) })
  const file = join(scratchFolder(), 'backup')

  const [before, waits] = [memoryOf(server.pid), []]
  let isOver = false
  const running = measure('backup', file, '--data', server.data).finally(() => {
    isOver = true
  })
  while (!isOver) {
    const start = performance.now()
    await ann.must('PATCH', board.path, { count: String(waits.length) })
    waits.push(performance.now() - start)
  }
  const backup = await running
  const growth = Math.max(0, memoryOf(server.pid) - before)
  expect(statSync(file).size).toBeGreaterThan(1e9)
  const restore = await measure('restore', file, '--data', scratchFolder())

  report('Backing up 1 GB: the command’s peak and the server’s growth', [backup.memory + growth], 'MB', 200)
  report('Backing up 1 GB', [backup.seconds], 's')
  report('A delta over HTTP meanwhile, 99th percentile', [percentile(waits, 99)], 'ms')
  report('Restoring 1 GB: the command’s peak', [restore.memory], 'MB')
  report('Restoring 1 GB', [restore.seconds], 's')
})
