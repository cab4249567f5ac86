import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { restore } from '../../../server/storage/backup/restore.ts'
import { tablesOf } from '../../../server/storage/db/catalogue.ts'
import { withSqlite } from '../../../server/storage/db/sqlite.ts'
import { MIGRATIONS } from '../../../server/storage/migrations/index.ts'
import { ROOT, scratchFolder } from '../../support/folders.ts'
import { expectSampleData } from '../../support/sample-data.ts'
import { serverInProcess } from '../../support/server.ts'

const FIXTURES = join(ROOT, 'test', 'fixtures')
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith('format-'))

/** The SHA-256 of each file of a released format. Add a format's files when it is released, and never change a hash. */
const RELEASED = {
  'format-1/backup.gz': '9752fa4595985408e1e5ad565ed0adb204e7bfc085be682dbc969876e6d1f3d8',
  'format-1/kept.json.gz': '07ef415a67acfc794b3882eaa8b4db759534b5ea18a34d6e4c333acccbd34e8a',
  'format-1/wavehost.db.gz': '9f6408acc3e77777aadc6df3e486f9a199b8f1729424b0bf06633a5b7f879a5e',
}

test.each(Object.keys(RELEASED))('the released fixture %s is unchanged', (file) => {
  const content = readFileSync(join(FIXTURES, file))
  expect(createHash('sha256').update(content).digest('hex')).toBe(RELEASED[file])
})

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
    await expectSampleData(await serverInProcess({ data }), JSON.parse(String(read('kept.json'))))
  // They differ if a step has been changed since the fixture was written.
  expect(await withSqlite(opened, tablesOf)).toEqual(await withSqlite(restored, tablesOf))
})
