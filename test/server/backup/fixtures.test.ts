import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { restore } from '../../../server/storage/backup/restore.ts'
import { tablesOf } from '../../../server/storage/db/catalogue.ts'
import { withSqlite } from '../../../server/storage/db/sqlite.ts'
import { MIGRATIONS } from '../../../server/storage/migrations/index.ts'
import { ROOT, scratchFolder } from '../../support/folders.ts'
import { expectKeepsakes } from '../../support/keepsakes.ts'
import { serverInProcess } from '../../support/server.ts'

const FIXTURES = join(ROOT, 'test', 'fixtures')
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'))

test('this version’s format has a fixture', () => {
  expect(formats).toContain(`format-${MIGRATIONS.length}`)
})

test.each(formats)('the folder and the backup of %s open whole', async (format) => {
  const read = (name) => gunzipSync(readFileSync(join(FIXTURES, format, `${name}.gz`)))
  const [opened, restored, backup] = [scratchFolder(), scratchFolder(), join(scratchFolder(), 'backup')]
  writeFileSync(join(opened, 'wavehost.db'), read('wavehost.db'))
  writeFileSync(backup, read('backup'))
  await restore(backup, { data: restored }, false)
  for (const data of [opened, restored])
    await expectKeepsakes(await serverInProcess({ data }), JSON.parse(String(read('kept.json'))))
  // They differ if a step has been changed since the fixture was written.
  expect(await withSqlite(opened, tablesOf)).toEqual(await withSqlite(restored, tablesOf))
})
