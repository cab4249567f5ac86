import { existsSync, mkdirSync, rmdirSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { restore } from '../../../server/storage/backup/restore.ts'
import { MIGRATIONS } from '../../../server/storage/migrations/index.ts'
import { openStore } from '../../../server/storage/open-store.ts'
import { scratchFolder } from '../../support/folders.ts'
import { person, waveOf } from '../../support/people.ts'
import { serverInProcess } from '../../support/server.ts'
import { scratchDatabase } from '../../support/services.ts'

const step = (text) => (database) => sql.raw(text).execute(database)

test('an upgrade follows a safety copy and is whole or nothing, and the copy leads back', async () => {
  const databaseUrl = process.env.TEST_POSTGRES_URL ? await scratchDatabase() : undefined
  const location = { data: scratchFolder(), databaseUrl }
  const server = await serverInProcess(location)
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann, 'Before')
  const many = await server.store.waves.create('More rows than fit a page', ann.id)
  const claims = Array.from({ length: 1200 }, (_, client) => ({ client, participantId: ann.id, http: false }))
  await server.store.log.append([{ waveId: many, entries: [], claims, claimCount: 0 }])
  const titleAfterRestart = () => server.restart().then(async () => (await ann.must('GET', wave.path)).title)
  const steps = [
    ...MIGRATIONS,
    step('create table later (id text)'),
    step("update waves set title = 'After'"),
  ]
  const failing = [...steps.slice(0, -2), (database) => steps.at(-1)(database), step('select nonsense')]
  const copy = join(location.data, `before-format-${steps.length}.backup`)

  await expect(openStore(location, { steps, alongside: true })).rejects.toThrow('older format')
  await server.stop()
  mkdirSync(copy)
  await expect(openStore(location, { steps })).rejects.toThrow('Could not write the safety copy')
  rmdirSync(copy)
  await expect(openStore(location, { steps: failing })).rejects.toThrow(/nonsense.*It is unchanged/)
  expect([await titleAfterRestart(), existsSync(copy)]).toEqual(['Before', true])

  await server.stop()
  await (await openStore(location, { steps })).close()
  await expect(server.restart()).rejects.toThrow('from a newer version')
  // PostgreSQL notices a moment late that a connection has gone.
  await expect.poll(() => restore(copy, location, true)).toContain('Restored')
  expect(await titleAfterRestart()).toBe('Before')
  expect(await server.store.log.claimsOf(many)).toEqual(claims)
})
