import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import Libsql from 'libsql'
import { expect, onTestFinished, test } from 'vitest'
import { MIGRATIONS } from '../../../server/storage/migrations/index.ts'
import { openStore } from '../../../server/storage/open-store.ts'
import { TABLES } from '../../../server/storage/schema/index.ts'
import { PERSON_RULES } from '../../../server/storage/tables/personal-data.ts'
import { ROOT, scratchFolder } from '../../support/folders.ts'
import { cookieClient, identityProvider } from '../../support/identity-provider.ts'
import { person } from '../../support/people.ts'
import { addSampleData } from '../../support/sample-data.ts'
import { serverInProcess } from '../../support/server.ts'

const ALL_COLUMNS = `select tables.name as "table", columns.name as "column"
  from pragma_table_list as tables, pragma_table_info(tables.name) as columns
  where tables.type = 'table' and tables.name not glob 'sqlite_*' and tables.name <> 'migrations'`

const nameOf = ({ table, column }) => `${table}.${column}`
const ruledBy = (isWanted) => PERSON_RULES.filter(isWanted).map(nameOf)
const without = (names, others) => names.filter((name) => !others.includes(name))

/** Reads a data folder's database directly. */
function inspect(folder) {
  const database = new Libsql(join(folder, 'wavehost.db'))
  onTestFinished(() => void database.close())
  const all = (query, ...values) => database.prepare(query).all(values)
  const holds = ({ table, column }, id) =>
    all(`select 1 from "${table}" where instr(cast("${column}" as blob), cast(? as blob))`, id).length > 0
  return {
    all,
    columnsHolding: (id) =>
      all(ALL_COLUMNS)
        .filter((column) => holds(column, id))
        .map(nameOf),
  }
}

/** A server on which Ann and Bob have a row in every table that is cleared or reassigned for a person. */
async function busyServer(flags = []) {
  const setup = await addSampleData(await serverInProcess({ flags }))
  const { server, wave, ann, bob, board } = setup
  const { id } = await wave.post(bob, `Hello, [Ann](mention:${ann.id})`)
  await ann.must('GET', 'waves')
  await ann.must('POST', `${wave.path}/read`, { posts: { [id]: await wave.version() } })
  await ann.must('PATCH', board.privatePath, { note: 'Mine' })
  await wave.setRole(bob, 'owner')
  await bob.must('PATCH', `${wave.path}/participants/${ann.id}`, { role: 'owner' })
  await server.rooms.use(wave.id, ({ committed }) => committed.snapshot())
  return { ...setup, database: inspect(server.data) }
}

test('the schema declares every table, and a rule for every column that holds a person’s id', async () => {
  const { wave, ann, database } = await busyServer()
  const columns = database.all(ALL_COLUMNS)
  expect(Object.keys(TABLES).sort()).toEqual([...new Set(columns.map(({ table }) => table))].sort())

  const references = database.all(`select tables.name as "table", keys."from" as "column"
    from pragma_table_list as tables, pragma_foreign_key_list(tables.name) as keys
    where keys."table" = 'participants'`)
  const namedLikeOne = columns.filter(({ column }) => /^(participant_id|author|actor|\w+_by)$/.test(column))
  const { participants } = await ann.must('GET', wave.path)
  const seenHoldingOne = participants.flatMap(({ id }) => database.columnsHolding(id))
  const ruled = PERSON_RULES.map(nameOf)
  expect(without([...[...references, ...namedLikeOne].map(nameOf), ...seenHoldingOne], ruled)).toEqual([])
  expect(without(ruled, columns.map(nameOf))).toEqual([])
})

test('a deleted person’s id stays only where the schema says to keep it', async () => {
  const { server, wave, ann, bob, database } = await busyServer()
  const olga = await person(server, 'Olga')
  await server.store.accountStatuses.set(olga.id, { is_admin: 1 })
  await wave.admit('Dan')
  const [robot] = (await ann.must('GET', `${wave.path}/robots`)).items
  const found = () => [ann, bob, robot].flatMap(({ id }) => database.columnsHolding(id))
  const cleared = ruledBy(({ onDelete }) => onDelete !== 'keep')
  expect(without(cleared, found()), 'Give someone a row here in busyServer').toEqual([])

  for (const { id } of [ann, bob]) await olga.must('DELETE', `admin/people/${id}`)
  expect(found().filter((name) => cleared.includes(name))).toEqual([])
})

test('a guest who is merged into an account leaves their id only where the schema says to keep it', async () => {
  const provider = await identityProvider()
  const { server, ann, database } = await busyServer(provider.flags)
  provider.register(server.url)
  const account = await cookieClient(server, provider).signIn('ann')
  // A row that both have must not break the table's key.
  await account.must('PUT', `me/gadgets/${(await ann.must('GET', 'gadgets')).items.at(-1).id}`)
  await ann.must('PUT', 'me/gadgets/poll')
  const moved = ruledBy(({ onMerge }) => onMerge !== 'keep' && onMerge !== 'delete')
  expect(without(moved, database.columnsHolding(ann.id)), 'Give Ann a row here in busyServer').toEqual([])

  await cookieClient(server, provider, ann).signIn('ann')
  const kept = ruledBy(({ onMerge }) => onMerge === 'keep')
  expect(without(database.columnsHolding(ann.id), kept)).toEqual([])
  expect(without(moved, database.columnsHolding(account.id))).toEqual([])
  expect(database.all('select 1 from galleries where participant_id = ?', account.id)).toHaveLength(2)
})

test('the first migration still makes exactly the tables of the released format 1', async () => {
  const released = scratchFolder()
  const fixture = readFileSync(join(ROOT, 'test/fixtures/format-1/wavehost.db.gz'))
  writeFileSync(join(released, 'wavehost.db'), gunzipSync(fixture))
  const fresh = scratchFolder()
  await (await openStore({ data: fresh }, { steps: MIGRATIONS.slice(0, 1) })).close()

  const definitions = (folder) => inspect(folder).all('select name, sql from sqlite_master order by name')
  expect(definitions(fresh)).toEqual(definitions(released))
})
