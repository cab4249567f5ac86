import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { pack } from '../../server/kit/pack.ts'
import { faults } from '../support/accessibility.ts'
import { click, openTab } from '../support/browser.ts'
import { ROOT } from '../support/folders.ts'
import { install, newProject, writeFiles } from '../support/projects.ts'
import { serverInProcess } from '../support/server.ts'
import { openSimulator } from '../support/simulator.ts'

test('the tutorial leads from new, through the simulator and a test, to a gadget in a wave', async () => {
  const tutorial = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8')
  const block = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(tutorial)[1]
  const { folder, run } = await newProject()
  install(folder)
  const testsPassed = async () =>
    /Tests +(\d+) passed \(\1\)/.exec((await run('vitest/vitest.mjs', 'run').exited).stdout)?.[1]
  expect(await testsPassed()).toBe('1')

  const simulator = await openSimulator(run('wavehost/dist/server/main.js', 'dev', '--port', '0'))
  const [ann, bob] = ['Ann', 'Bob'].map(simulator.seat)
  await click(bob.frame.getByRole('button', { name: 'Clap' }))
  await expect.poll(() => ann.frame.locator('output').textContent()).toBe('1')

  writeFiles(folder, { 'index.html': block('html'), 'gadget.test.js': block('js') })
  await bob.frame.getByLabel('I will bring').fill('<b>salad</b>')
  await bob.frame.getByLabel('I will bring').press('Enter')
  await expect.poll(() => ann.frame.locator('ul').textContent()).toBe('Bob brings <b>salad</b>')
  await expect
    .poll(() => simulator.panel('State'))
    .toMatch(/claps:Bob:\w+1Bobbrings:Bob:\w+"<b>salad<\/b>"Bob/)
  expect(await faults(simulator.page)).toEqual([])
  expect(await testsPassed()).toBe('2')

  const server = await serverInProcess()
  const command = /^npx wavehost (publish .*)$/m
    .exec(tutorial)[1]
    .replace('http://127.0.0.1:3000', server.url)
  const { stdout } = await run('wavehost/dist/server/main.js', ...command.split(' ')).exited
  const tab = await openTab(simulator.context, /http\S+$/m.exec(stdout)[0])
  await tab.giveName('Cy')
  await tab.press('Start a wave with it')
  await tab.gadget().getByLabel('I will bring').fill('pie')
  await tab.gadget().getByLabel('I will bring').press('Enter')
  await expect.poll(() => tab.gadget().locator('ul').textContent()).toBe('Cy brings pie')
})

test('the Preact template passes its type check and its test, and packs', async () => {
  const { folder, run } = await newProject('--template', 'preact')
  await expect(pack({ path: folder })).rejects.toThrow('so run npm install')
  install(folder)
  const results = await Promise.all([
    run('typescript/bin/tsc').exited,
    run('vitest/vitest.mjs', 'run').exited,
    run('wavehost/dist/server/main.js', 'pack').exited,
  ])
  expect(results).toMatchObject([
    { code: 0, stdout: '' },
    { code: 0, stdout: expect.stringContaining('1 passed') },
    {
      code: 0,
      stdout: expect.stringMatching(/^"Applause": .* assets\/index-.*\.js, gadget\.json, index\.html\n/),
    },
  ])
  expect(existsSync(join(folder, 'gadget.zip'))).toBe(true)
})
