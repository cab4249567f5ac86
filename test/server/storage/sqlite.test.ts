// How a server shares its SQLite file with the commands that work beside it.
import { join } from 'node:path'
import { sql } from 'kysely'
import Libsql from 'libsql'
import { expect, onTestFinished, test } from 'vitest'
import { transact } from '../../../server/storage/db/dialect.ts'
import { connectSqlite } from '../../../server/storage/db/sqlite.ts'
import { openStore } from '../../../server/storage/open-store.ts'
import { scratchFolder } from '../../support/folders.ts'

/** A server's store, and another connection to its file, which does not wait for locks. */
async function shared() {
  const data = scratchFolder()
  const store = await openStore({ data })
  const other = new Libsql(join(data, 'wavehost.db'), { timeout: 0 })
  onTestFinished(async () => {
    other.close()
    await store.close()
  })
  return { data, store, other }
}

test('a write from outside cannot come between a transaction’s reading and its writing', async () => {
  const { store, other } = await shared()
  const { id } = await store.transaction('identities', async ({ people }) => {
    await people.profileOf('nobody')
    expect(() => other.exec("insert into settings values ('a', 'b')")).toThrow('database is locked')
    return people.create('Ann')
  })
  expect(await store.people.profileOf(id)).toMatchObject({ name: 'Ann' })
})

test('after writes that gave up on a lock, later ones are committed', async () => {
  const file = join(scratchFolder(), 'scratch.db')
  const database = connectSqlite(
    file,
    'pragma journal_mode = wal; pragma busy_timeout = 0; create table t (x)',
  )
  const other = new Libsql(file)
  onTestFinished(async () => {
    other.close()
    await database.destroy()
  })
  other.exec('begin immediate')
  for (const write of [
    () => sql`insert into t values (1)`.execute(database),
    () => sql`insert into t values (2) returning x`.execute(database),
    () => transact(database, undefined, (transaction) => sql`insert into t values (3)`.execute(transaction)),
  ])
    await expect(write()).rejects.toThrow('database is locked')
  other.exec('commit')

  await sql`insert into t values (4)`.execute(database)
  expect(other.prepare('select x from t').all()).toEqual([{ x: 4 }])
  await transact(database, undefined, (transaction) => sql`insert into t values (5)`.execute(transaction))
  expect(other.prepare('select x from t').all()).toEqual([{ x: 4 }, { x: 5 }])
})

test('a command that ends during a backup does not wait for it, which would keep the server from writing', async () => {
  const { data, store, other } = await shared()
  other.exec('begin; select count(*) from participants')
  await store.people.create('Ann')
  const command = await openStore({ data }, { alongside: true })
  const start = performance.now()
  await command.close()
  // Waiting would take all of the 2 s that a lock is waited for.
  expect(performance.now() - start).toBeLessThan(1900)
  other.exec('commit')
})
