import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Libsql from 'libsql'
import { expect, onTestFinished, test, vi } from 'vitest'
import { backUp } from '../../../server/storage/backup/backup.ts'
import { restore } from '../../../server/storage/backup/restore.ts'
import { SECRET } from '../../support/erasure.ts'
import { scratchFolder } from '../../support/folders.ts'
import { party } from '../../support/people.ts'

/** Runs a statement on a connection of its own, as an operator's `sqlite3` would. */
function sqlite({ data }, statement) {
  const database = new Libsql(join(data, 'wavehost.db'))
  onTestFinished(() => database.close())
  database.exec('pragma secure_delete = on')
  return database.prepare(statement).all().flatMap(Object.values)
}

const fileOf = ({ data }) => readFileSync(join(data, 'wavehost.db'))

test('the search index passes the integrity check after each erasure', async () => {
  const { server, wave, ann } = await party({ rateLimits: false })
  for (let count = 0; count < 5; count++) {
    const message = await wave.post(ann, `${SECRET}${count}`)
    await ann.must('GET', 'waves')
    await ann.must('POST', `${message.path}/erase`)
    expect(sqlite(server, 'pragma integrity_check')).toEqual(['ok'])
  }
})

test('an erased word does not stay as the key of a page of the index', async () => {
  const { server, wave, ann } = await party({ rateLimits: false })
  // The two messages' words alternate in the index, and fill several of its pages.
  const words = (ending) => Array.from({ length: 1500 }, (_, index) => `w${1000 + index}${ending}`)
  const kept = await wave.post(ann, words('').join(' '))
  const erased = await wave.post(ann, words('q').join(' '))
  await ann.must('GET', 'waves')
  // They may have been indexed apart, into two segments.
  sqlite(server, "insert into search (search) values ('optimize')")
  const keys = () =>
    sqlite(server, "select cast(term as text) from search_idx where cast(term as text) like '%q'")
  expect(keys()).not.toEqual([])

  await ann.must('POST', `${erased.path}/erase`)
  expect(
    fileOf(server)
      .toString('latin1')
      .match(/w\d{4}q/g),
  ).toBe(null)
  expect(sqlite(server, 'pragma integrity_check')).toEqual(['ok'])
  const missing = `select word.value from json_each('${JSON.stringify(words(''))}') as word
    where not exists (select 1 from search where search match word.value)`
  expect(sqlite(server, missing)).toEqual([])
  expect(JSON.stringify(await ann.must('GET', 'search?q=w2000'))).toContain(kept.id)
})

test('the first start mends what the erasures of release 0.1.0 left, in waves that nobody opens', async () => {
  const { server, wave, ann } = await party()
  const message = await wave.post(ann, SECRET)
  await ann.must('GET', 'waves')
  await server.rooms.use(wave.id, ({ committed }) => committed.snapshot())
  vi.spyOn(server.store.log, 'saveSnapshot').mockResolvedValue()
  await ann.must('POST', `${message.path}/erase`)
  await server.stop()
  sqlite(server, "update search_config set v = 4 where k = 'version' returning v")
  sqlite(server, "delete from settings where name = 'old_erasures_reopened' returning name")
  const state = () => [fileOf(server).includes(SECRET), sqlite(server, 'pragma integrity_check')]
  expect(state()).toEqual([true, [expect.stringContaining('malformed')]])

  await server.restart()
  expect(state()).toEqual([false, ['ok']])
})

test('a restored database keeps no stray copy of a message that is erased later', async () => {
  const { server, wave, ann } = await party({ rateLimits: false })
  const message = await wave.post(ann, SECRET)
  // These outgrow the first page of each table, from which SQLite then moves the rows.
  for (let count = 0; count < 8; count++) await wave.post(ann, 'filler '.repeat(100))
  await ann.must('GET', 'waves')
  const backup = join(scratchFolder(), 'backup')
  const restored = { data: scratchFolder() }
  await backUp(backup, server, false)
  await restore(backup, restored, false)

  await server.restart(restored)
  await ann.must('POST', `${message.path}/erase`)
  expect(fileOf(restored).includes(SECRET)).toBe(false)
})
