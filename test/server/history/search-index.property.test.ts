import { join } from 'node:path'
import fc from 'fast-check'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import {
  createSearchIndex,
  dropStaleKeys,
  markSecureDeleteFormat,
} from '../../../server/storage/db/search-index.ts'
import { connectSqlite } from '../../../server/storage/db/sqlite.ts'
import { scratchFolder } from '../../support/folders.ts'
import { scaled } from '../../support/property-runs.ts'

const word = fc.stringMatching(/^[abc]{1,5}$/).map((letters) => `w${letters}`)

/** A text's new words. With none, it is deleted. */
const change = fc.tuple(
  fc.integer({ min: 1, max: 12 }),
  fc.oneof(fc.array(word, { minLength: 20, maxLength: 60 }), fc.constant([])),
)

test('after any edits and deletions, the index is sound, finds what is there, and has no key from what is not', async () => {
  const property = fc.asyncProperty(
    fc.array(change, { minLength: 20, maxLength: 80, size: 'max' }),
    async (changes) => {
      const file = join(scratchFolder(), 'search.db')
      let database = connectSqlite(
        file,
        'pragma synchronous = off; pragma journal_mode = memory; create table texts (serial integer primary key, terms text)',
      )
      await createSearchIndex(database)
      // With tiny pages, a few words fill many, and merges are often under way.
      await sql`insert into search (search, rank) values ('pgsz', 40)`.execute(database)
      await markSecureDeleteFormat(database)
      const texts = new Map()
      for (const [index, [serial, words]] of changes.entries()) {
        texts.set(serial, words)
        const write = sql`insert into texts values (${serial}, ${words.join(' ')}) on conflict do update set terms = excluded.terms`
        await (words.length > 0 ? write : sql`delete from texts where serial = ${serial}`).execute(database)
        if (index % 10 === 0) await dropStaleKeys(database)
      }
      await dropStaleKeys(database)
      await database.destroy()

      database = connectSqlite(file, '')
      const column = async (query) => (await query.execute(database)).rows.flatMap(Object.values)
      expect(await column(sql`pragma integrity_check`)).toEqual(['ok'])
      const live = [...texts.values()].flat()
      const keys = await column(
        sql`select substr(cast(term as text), 2) from search_idx where length(term) > 0`,
      )
      expect(keys.filter((key) => !live.some((each) => each.startsWith(key)))).toEqual([])
      for (const start of new Set(changes.flatMap(([, words]) => words.slice(0, 2)))) {
        const holders = [...texts].filter(([, words]) => words.some((each) => each.startsWith(start)))
        expect(
          await column(sql`select rowid from search where search match ${`${start}*`} order by rowid`),
        ).toEqual(holders.map(([serial]) => serial).sort((a, b) => a - b))
      }
      await database.destroy()
    },
  )
  await fc.assert(property, { seed: 13, numRuns: scaled(60), endOnFailure: true })
})
