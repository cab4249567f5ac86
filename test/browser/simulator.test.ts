import { readFileSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { click, openTab, profile } from '../support/browser.ts'
import { ROOT } from '../support/folders.ts'
import { folderOf, install, newProject, writeFiles } from '../support/projects.ts'
import { serverInProcess, wavehost } from '../support/server.ts'
import { gadgetXml } from '../support/xml.ts'

async function openSimulator(command) {
  const { url, port } = await command.listening()
  const tab = await openTab(await profile({ viewport: { width: 1400, height: 1000 } }), url)
  const seat = (name) => {
    const pane = tab.page.getByRole('region', { name, exact: true })
    return {
      pane,
      frame: pane.locator('iframe').contentFrame(),
      status: () => pane.locator('.save-status').textContent(),
    }
  }
  return { ...tab, port, seat, panel: (name) => tab.page.getByRole('region', { name }).textContent() }
}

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

test("the switches act on the real gate, an old gadget's log shows, and a broken edit leaves the last version running", async () => {
  const xml =
    gadgetXml(`<p></p><button onclick="wave.getState().submitValue('n', +wave.getState().get('n') + 1)">More</button>
    <script>wave.setStateCallback(function (state) { document.querySelector('p').textContent = state.get('n', 0); console.log('drawn') })</script>`)
  const folder = folderOf({ 'old.xml': xml })
  const simulator = await openSimulator(wavehost(['dev', folder, '--port', '0']))
  const [ann, bob, chen] = ['Ann', 'Bob', 'Chen'].map(simulator.seat)
  const shown = ({ frame }) => frame.locator('p').textContent()
  const more = ({ frame }) => click(frame.getByRole('button'))

  await bob.pane.getByLabel('Latency').selectOption('100')
  await more(bob)
  await expect.poll(() => shown(ann)).toBe('1')
  await expect.poll(bob.status).toBe('Saved')
  expect(await bob.pane.getByRole('log').textContent()).toContain('drawn')

  await click(bob.pane.getByLabel('Offline'))
  await expect.poll(bob.status).toBe('Offline')
  await more(bob)
  await expect.poll(() => shown(bob)).toBe('2')
  await bob.pane.getByLabel('Role').selectOption('viewer')
  await simulator.press('Add a person')
  await expect.poll(() => shown(chen)).toBe('1')
  await click(bob.pane.getByLabel('Offline'))
  await expect.poll(simulator.alerts).toContain('could not be kept. Viewers cannot make changes.')
  await expect.poll(() => shown(bob)).toBe('1')

  await click(ann.pane.getByLabel('Playback'))
  await ann.pane.getByRole('slider').press('Home')
  await expect.poll(() => shown(ann)).toBe('0')

  writeFiles(folder, { 'gadget.json': '{"titel": "Counter"}' })
  await expect.poll(simulator.alerts).toContain('gadget.json is wrong: there is no field "titel"')
  expect(await shown(chen)).toBe('1')
  await simulator.press('Reset the state')
  await expect.poll(() => shown(chen)).toBe('0')

  const headers = { Host: 'rebound.example' }
  const answer = await new Promise((resolve) =>
    get({ host: '127.0.0.1', port: simulator.port, path: '/api/simulator', headers }, resolve),
  )
  expect(answer.resume().statusCode).toBe(403)
})
