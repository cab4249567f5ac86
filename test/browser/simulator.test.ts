import { get } from 'node:http'
import { expect, test } from 'vitest'
import { click } from '../support/browser.ts'
import { folderOf, writeFiles } from '../support/projects.ts'
import { wavehost } from '../support/server.ts'
import { openSimulator } from '../support/simulator.ts'
import { gadgetXml } from '../support/xml.ts'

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
