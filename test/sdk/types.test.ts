import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT, scratchFolder } from '../support/folders.ts'
import { launch } from '../support/server.ts'

test("a project outside the checkout gets Wave's API checked by the published types", async () => {
  const cwd = scratchFolder()
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(ROOT, join(cwd, 'node_modules', 'wavehost'), 'junction')
  const source = `/// <reference types="wavehost/wave" />
    gadgets.util.registerOnLoadHandler(() => wave.setStateCallback((state) => state.submitValue('n', new gadgets.Prefs().getInt('n'))))
    _gel('name')?.append(wave.getViewer()?.getDisplayName() ?? '')
    wave.getState().get('n')`
  writeFileSync(join(cwd, 'gadget.ts'), source)
  const tsc = [
    process.execPath,
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--noEmit',
    '--module',
    'nodenext',
    'gadget.ts',
  ]
  const { stdout } = await launch(tsc, { cwd }).exited
  expect(stdout.trim()).toMatch(/^gadget\.ts\(4,5\): .*possibly 'null'\.$/)
})
