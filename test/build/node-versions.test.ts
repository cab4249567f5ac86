import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/folders.ts'
import { launch } from '../support/server.ts'

const enginesOf = (folder) => JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8')).engines

test('the package admits the versions of Node that Vite does', () => {
  expect(enginesOf('.')).toEqual(enginesOf('node_modules/vite'))
})

test.each(['20.18.3', '21.7.3', '22.11.0'])('setting up refuses Node %s', async (version) => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${version}' })`
  const command = [process.execPath, '--import', pretend, join(ROOT, 'scripts', 'set-up.js')]
  expect(await launch(command).exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`this is Node ${version}`),
  })
})
