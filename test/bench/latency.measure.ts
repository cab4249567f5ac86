import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { test } from 'vitest'
import { visit } from '../support/browser.ts'
import { joined } from '../support/clients.ts'
import { scratchFolder } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { serverProcess } from '../support/server.ts'
import { percentile, report } from './figures.ts'

const RUNS = 5
const DELTAS = 200
const PAUSE_MS = 10

test('a delta between two stock clients', async () => {
  const runs = []
  for (let run = 0; run < RUNS; run++) {
    const server = await serverProcess()
    const { wave, ann, bob, pizza } = await party({ server })
    const [writer, reader] = [await joined(wave, ann), await joined(wave, bob)]
    let arrived = () => {}
    reader.doc.getMap(pizza.root).observe(() => arrived(performance.now()))

    const samples = []
    for (let i = 0; i < DELTAS; i++) {
      await setTimeout(PAUSE_MS)
      const start = performance.now()
      const end = await new Promise((resolve) => {
        arrived = resolve
        writer.set(pizza, ann.id, `${1 + (i % 4)}`)
      })
      samples.push(end - start)
    }
    runs.push(samples)
    for (const client of [writer, reader]) client.leave()
    await server.kill('SIGTERM')
  }
  report(
    'Delta between stock clients, median',
    runs.map((samples) => percentile(samples, 50)),
    'ms',
    10,
  )
  report(
    'Delta between stock clients, 99th percentile',
    runs.map((samples) => percentile(samples, 99)),
    'ms',
  )
})

test('a delta between the gadgets of two browser profiles', async () => {
  const { wave, ann, bob, board } = await party({ server: await serverProcess() })
  const [writer, reader] = [await visit(wave, ann), await visit(wave, bob)]
  await reader.inFrame(board, () => {
    gadget.onState(
      (state) => state.has('sent') && window.samples.push(Date.now() - Number(state.get('sent'))),
    )
  })
  const medians = []
  for (let run = 0; run < RUNS; run++) {
    await reader.inFrame(board, 'window.samples = []')
    await writer.inFrame(
      board,
      async ([count, pause]) => {
        for (let i = 0; i < count; i++) {
          await gadget.submitDelta({ sent: `${Date.now()}` })
          await new Promise((resolve) => window.setTimeout(resolve, pause))
        }
      },
      [DELTAS, 3 * PAUSE_MS],
    )
    medians.push(percentile(await reader.inFrame(board, 'samples'), 50))
  }
  report('Delta from submitDelta to the other callback, median', medians, 'ms', 10)
})

test("the disk's share", () => {
  const file = openSync(join(scratchFolder(), 'probe'), 'a')
  const samples = Array.from({ length: DELTAS }, () => {
    const start = performance.now()
    writeSync(file, Buffer.alloc(4096))
    fsyncSync(file)
    return performance.now() - start
  })
  closeSync(file)
  report('One append and fsync on this disk, median', [percentile(samples, 50)], 'ms')
})
