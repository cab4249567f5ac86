import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { objectionToImport, SOURCE_FOLDERS } from '../../scripts/import-order.js'
import { ROOT, scratchFolder } from '../support/folders.ts'

test.each([
  ['server/sync/room/room.ts', '../../features/inbox/index.ts', 'features/inbox is above sync/room'],
  ['server/features/rounds/rounds.ts', '../gadgets/index.ts', 'features/gadgets is above features/rounds'],
  ['server/features/admin/routes.ts', '../waves/waves.ts', 'through server/features/waves/index.ts'],
  ['server/features/new/routes.ts', '../../base/ids.ts', 'is in no layer'],
  ['host/client/api.ts', '../ui/async.ts', 'ui is above client'],
  ['host/app/app.tsx', '../../server/base/ids.ts', 'host/ may not import from server/'],
  ['gadgets/poll/main.tsx', '../../sdk/index.ts', 'gadgets/ may not import from sdk/'],
  ['protocol/state.ts', 'node:crypto', 'also runs in browsers'],
])('%s may not import %s', (file, specifier, objection) => {
  expect(objectionToImport(file, specifier)).toContain(objection)
})

test('the check sees types, re-exports, lazy imports and style sheets', () => {
  const files = {
    'server/base/allowed.ts': "import './ids.ts'; import '../../protocol/state.ts'",
    'server/base/type.ts': "import type { Store } from '../storage/store.ts'",
    'server/base/inline-type.ts': "export type Store = import('../storage/store.ts').Store",
    'server/base/again.ts': "export * from '../storage/store.ts'",
    'server/base/lazy.ts': "export const load = () => import('../storage/store.ts')",
    'host/ui/base.css': '@import "../app/styles.css";',
  }
  const root = scratchFolder()
  for (const folder of SOURCE_FOLDERS) mkdirSync(join(root, folder))
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), text)
  }

  const { status, stderr } = spawnSync(process.execPath, [join(ROOT, 'scripts/check-imports.js')], {
    cwd: root,
  })
  expect(status).toBe(1)
  expect(
    String(stderr)
      .match(/^\S+(?= imports)/gm)
      .sort(),
  ).toEqual(Object.keys(files).slice(1).sort())
})
