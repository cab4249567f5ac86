import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { test } from 'vitest'
import { openTab, profile, visit } from '../support/browser.ts'
import { DIST } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { install, newProject } from '../support/projects.ts'
import { serverProcess } from '../support/server.ts'
import { percentile, report } from './figures.ts'

const RUNS = 5
const DELTAS = 100

test.each([
  ['html', 'index.html'],
  ['preact', 'main.tsx'],
])('an edit to the %s template shows in the simulator', async (template, file) => {
  const { folder, run } = await newProject('--template', template)
  install(folder)
  const { url } = await run('wavehost/dist/server/main.js', 'dev', '--port', '0').listening()
  const context = await profile({ viewport: { width: 1400, height: 1000 } })
  let shown = () => {}
  await context.exposeFunction('shown', (text, time) => shown(text, time))
  // Reports the frame after the one in which the gadget has its state on the screen.
  await context.addInitScript(() => {
    const look = () =>
      document.querySelector('output')?.textContent
        ? setTimeout(() => window.shown(document.querySelector('p').textContent, Date.now()))
        : requestAnimationFrame(look)
    if (parent !== window) look()
  })
  const { page } = await openTab(context, url)

  const source = readFileSync(join(folder, file), 'utf8')
  const runs = []
  for (let edit = 0; edit < 2 * RUNS; edit++) {
    await page.waitForTimeout(1500)
    const times = []
    const start = Date.now()
    await new Promise((resolve) => {
      shown = (text, time) => text.includes(`Edit ${edit}:`) && times.push(time) === 2 && resolve()
      writeFileSync(join(folder, file), source.replace('Claps so far', `Edit ${edit}`))
    })
    runs.push(Math.max(...times) - start)
  }
  report(`From saving to both panes: ${template}`, runs, 'ms', 500)
})

async function deltaTimes(keys) {
  const { wave, ann, bob, board } = await party({
    server: await serverProcess({ flags: ['--no-rate-limits'] }),
  })
  for (let start = 0; start < keys; start += 10_000) {
    const entries = Array.from({ length: Math.min(10_000, keys) }, (_, index) => [
      `key${start + index}`,
      `${index}`,
    ])
    await ann.must('PATCH', board.path, Object.fromEntries(entries))
  }
  const [writer, reader] = [await visit(wave, ann), await visit(wave, bob)]
  await reader.inFrame(board, () => {
    gadget.onState(
      (_, changes) => changes.size === 1 && samples.push(Date.now() - Number([...changes.values()][0])),
    )
  })
  await writer.inFrame(board, () => {})
  await writer.page.waitForTimeout(3000)

  const means = []
  for (let run = 0; run < RUNS; run++) {
    await reader.inFrame(board, 'window.samples = []')
    await writer.inFrame(
      board,
      async ([count, keys]) => {
        for (let index = 0; index < count; index++) {
          await gadget.submitDelta({ [`key${(index * 7919) % keys}`]: `${Date.now()}` })
          await new Promise((resolve) => window.setTimeout(resolve, 30))
        }
      },
      [DELTAS, keys],
    )
    const samples = await reader.inFrame(board, 'samples')
    means.push(samples.reduce((sum, sample) => sum + sample) / samples.length)
  }
  for (const { context } of [writer, reader]) await context.close()
  return means
}

test('a delta costs the same in a large state as in a small one', async () => {
  const [small, large] = [await deltaTimes(100), await deltaTimes(100_000)]
  report('From submitDelta to the other callback, mean: 100 keys', small, 'ms')
  report('The same, 100,000 keys', large, 'ms', Math.floor(20 * percentile(small, 50)) / 10)
})

test.each(readdirSync(join(DIST, 'gadgets')))('the size of %s', (name) => {
  const files = readdirSync(join(DIST, 'gadgets', name), { recursive: true, withFileTypes: true }).filter(
    (file) => file.isFile(),
  )
  const sizes = files.map((file) => gzipSync(readFileSync(join(file.parentPath, file.name))).length)
  report(`All files of ${name}, gzipped`, [sizes.reduce((sum, size) => sum + size) / 1000], 'KB', 40)
})
