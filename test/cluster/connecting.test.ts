import { join } from 'node:path'
import { sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { withPostgres } from '../../server/storage/db/postgres.ts'
import { scratchFolder } from '../support/folders.ts'
import { call, party } from '../support/people.ts'
import { serverInProcess, wavehost } from '../support/server.ts'
import { scratchDatabase, startPgBouncer, startPostgres } from '../support/services.ts'

/** Whether a connection is encrypted, or why it failed. */
function usesTls(database, parameters, hostname = database.hostname) {
  const url = Object.assign(new URL(database), { search: parameters, hostname })
  const query = sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`
  return withPostgres(url, async (connection) => (await query.execute(connection)).rows[0].ssl).catch(
    ({ message }) => message,
  )
}

test('sslmode means what it does in psql', async () => {
  const postgres = await startPostgres({ tls: true })
  onTestFinished(postgres.remove)
  const tlsOnly = await scratchDatabase(postgres.url)
  const plainOnly = await scratchDatabase()
  const root = `sslrootcert=${postgres.certificate}`
  const refused = (reason) => expect.stringMatching(reason)
  const cases = [
    [true, tlsOnly, 'sslmode=require'],
    [true, tlsOnly, 'sslmode=no-verify'],
    [true, tlsOnly, 'sslmode=prefer'],
    [true, tlsOnly, ''],
    [false, plainOnly, 'sslmode=prefer'],
    [refused('does not support SSL'), plainOnly, 'sslmode=require'],
    [refused('no encryption'), tlsOnly, 'sslmode=disable'],
    [refused('self.signed'), tlsOnly, 'sslmode=verify-full'],
    [refused('self.signed'), tlsOnly, 'sslmode=verify-ca'],
    [refused('self.signed'), tlsOnly, 'sslrootcert=system'],
    [refused('self.signed'), tlsOnly, 'ssl=true'],
    [true, tlsOnly, `sslmode=verify-full&${root}`],
    [refused('altnames'), tlsOnly, `sslmode=verify-full&${root}`, 'localhost'],
    [true, tlsOnly, `sslmode=verify-ca&${root}`, 'localhost'],
  ]
  for (const [expected, ...connection] of cases)
    expect(await usesTls(...connection), connection.join(' ')).toEqual(expected)
})

async function behindPgBouncer(mode) {
  const pooler = await startPgBouncer(mode)
  onTestFinished(pooler.remove)
  return Object.assign(await scratchDatabase(), { port: pooler.port })
}

test.each(['session', 'transaction'])(
  'two nodes and a backup work through PgBouncer in %s mode',
  async (mode) => {
    const databaseUrl = await behindPgBouncer(mode)
    const start = () => serverInProcess({ databaseUrl, rateLimits: false })
    const nodes = await Promise.all([start(), start()])
    const { wave, ann, board } = await party({ server: nodes[0] })
    const keys = Array.from({ length: 20 }, (_, index) => `key ${index}`)
    await Promise.all(
      keys.map((key, index) =>
        call(nodes[index % 2], 'PATCH', board.path, { token: ann.token, body: { [key]: '1' } }),
      ),
    )
    expect(Object.keys(await board.state()).sort()).toEqual(keys.sort())
    await ann.must('POST', `${(await wave.post(ann, 'Oops')).path}/erase`)

    const backup = ['backup', join(scratchFolder(), 'all.backup'), '--database-url', `${databaseUrl}`]
    expect((await wavehost(backup).exited).code).toBe(0)
    const timeout = await withPostgres(databaseUrl, (database) =>
      database.transaction().execute((each) => sql`show idle_in_transaction_session_timeout`.execute(each)),
    )
    expect(timeout.rows).toEqual([{ idle_in_transaction_session_timeout: '15s' }])
  },
)

test('PgBouncer in statement mode is refused at the start', async () => {
  const databaseUrl = await behindPgBouncer('statement')
  await expect(serverInProcess({ databaseUrl })).rejects.toThrow('statement pooling mode')
})

test('a LATIN1 database is refused by a server and by a move, which say what to do', async () => {
  const databaseUrl = await scratchDatabase(undefined, "encoding 'LATIN1' template template0")
  const advice = /has the encoding LATIN1.*createdb --encoding=UTF8/
  await expect(serverInProcess({ databaseUrl })).rejects.toThrow(advice)
  const old = await serverInProcess({ databaseUrl: undefined })
  await old.stop()
  const move = await wavehost(['move', '--data', old.data, '--database-url', `${databaseUrl}`]).exited
  expect(move).toMatchObject({ code: 1, stderr: expect.stringMatching(advice) })
})
