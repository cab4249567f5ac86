import { cpSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT, scratchFolder } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { launch } from '../support/server.ts'
import { scratchDatabase } from '../support/services.ts'

test('without libsql, all works but SQLite, which says what is wrong', async () => {
  const cwd = scratchFolder()
  for (const name of ['dist', 'docs', 'package.json'])
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true })
  const run = (...words) =>
    launch([process.execPath, 'dist/server/main.js', ...words], { cwd, env: { NODE_PATH: '' } })

  const postgres = ['--database-url', (await scratchDatabase()).href]
  const server = await run('serve', '--port', '0', ...postgres).listening()
  const { bob, board } = await party({ server })
  expect((await board.patch(bob, { a: '1' })).status).toBe(204)
  for (const words of [['--help'], ['new', 'gadget'], ['pack', 'gadget'], ['backup', 'copy', ...postgres]])
    expect(await run(...words).exited).toMatchObject({ code: 0 })

  for (const words of [
    ['serve', '--port', '0'],
    ['restore', 'copy'],
    ['dev', 'gadget', '--port', '0'],
  ])
    expect(await run(...words).exited).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^SQLite is not available, because the package libsql .*--database-url\.\n$/,
      ),
    })
  expect(existsSync(join(cwd, 'data'))).toBe(false)
})
