import { randomBytes } from 'node:crypto'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { MiB } from '../../protocol/limits.ts'
import { joined } from '../support/clients.ts'
import { scratchFolder } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { launch, serverProcess } from '../support/server.ts'
import { gadgetXml } from '../support/xml.ts'
import { zip } from '../support/zip.ts'
import { report } from './figures.ts'

const RUNS = 5
const PAUSE_MS = 5

/** In a process of its own, so that sending the file does not hold up the clients that are being timed. */
const UPLOADER = `const [url, token, file] = process.argv.slice(1)
  const { status } = await fetch(url, { method: 'POST', headers: { Authorization: 'Bearer ' + token }, body: (await import('node:fs')).readFileSync(file) })
  console.log(status)`

const noise = (bytes) => [randomBytes(bytes), { level: 0 }]

const PACKAGES = {
  'one large file': () => ({ 'big.bin': noise(50 * MiB - 1000) }),
  'one large compressed file': () => ({ 'big.bin': randomBytes((49.9 * MiB) | 0) }),
  '9,999 files': () =>
    Object.fromEntries(Array.from({ length: 9999 }, (_, i) => [`img/${i}.png`, noise(5100)])),
  'script that unpacks to 199 MiB': () => ({
    'big.bin': noise(49 * MiB),
    'big.js': 'var é = 1;\n\n'.repeat((150 * MiB) / 13),
  }),
}

test.each(Object.keys(PACKAGES))('deltas during an upload of 50 MiB: %s', async (shape) => {
  const file = join(scratchFolder(), 'package.zip')
  writeFileSync(file, zip({ 'g.xml': gadgetXml(''), ...PACKAGES[shape]() }))
  const slowest = []
  for (let run = 0; run < RUNS; run++) {
    const server = await serverProcess()
    const { wave, ann, bob, board } = await party({ server })
    const [writer, reader] = [await joined(wave, ann), await joined(wave, bob)]

    let status = ''
    const command = [
      process.execPath,
      '--input-type=module',
      '-e',
      UPLOADER,
      `${server.url}/api/gadgets?name=p.zip`,
      ann.token,
      file,
    ]
    void launch(command).exited.then(({ stdout, stderr }) => {
      status = stdout.trim() || stderr
    })
    let worst = 0
    while (!status) {
      const start = performance.now()
      await new Promise((arrived) => {
        reader.doc.once('update', arrived)
        writer.set(board, 'sent', `${start}`)
      })
      worst = Math.max(worst, performance.now() - start)
      await setTimeout(PAUSE_MS)
    }
    expect(status).toBe('201')
    slowest.push(worst)
    for (const client of [writer, reader]) client.leave()
    await server.kill('SIGTERM')
  }
  report(`Slowest delta in an upload: ${shape}`, slowest, 'ms', 100)
})
