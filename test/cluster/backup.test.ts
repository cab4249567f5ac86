import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { backUp } from '../../server/storage/backup/backup.ts'
import { moveToPostgres, restore } from '../../server/storage/backup/restore.ts'
import { scratchFolder } from '../support/folders.ts'
import { addSampleData, expectSampleData } from '../support/sample-data.ts'
import { serverInProcess, wavehost } from '../support/server.ts'
import { freePort, query, scratchDatabase } from '../support/services.ts'

test('a server moves to PostgreSQL, and a backup of that restores into either database', async () => {
  const server = await serverInProcess({ databaseUrl: undefined })
  const { recording } = await addSampleData(server)
  const location = { data: server.data, databaseUrl: await scratchDatabase() }
  const file = join(scratchFolder(), 'backup')
  await expect(backUp(file, location, false)).rejects.toThrow('There is no Wavehost data')
  await expect(moveToPostgres(location, false)).rejects.toThrow('Another Wavehost server is using')
  await server.stop()
  const absent = new URL(`postgres://wavehost:secret@127.0.0.1:${await freePort()}/none`)
  await expect(moveToPostgres({ ...location, databaseUrl: absent }, false)).rejects.toThrow(
    /^PostgreSQL at 127.0.0.1:\d+\/none cannot be opened/,
  )
  const move = wavehost(['move', '--data', server.data, '--database-url', location.databaseUrl.href])
  expect(await move.exited).toMatchObject({ code: 0, stderr: '' })
  await expect(moveToPostgres(location, false)).rejects.toThrow('already holds data')

  await server.restart(location)
  await backUp(file, location, false)
  await expectSampleData(server, recording)
  await expect(restore(file, location, true)).rejects.toThrow('stop every node first')
  await server.stop()
  // PostgreSQL notices a moment late that a connection has gone.
  const outcome = await vi.waitFor(() => restore(file, location, true), 20_000)
  const [, aside] = /the schema (\w+)/.exec(outcome)
  const { rows } = await query(location.databaseUrl, `select text from ${aside}.texts`)
  expect(rows).toContainEqual({ text: 'And artichokes' })
  await server.restart(location)
  await expectSampleData(server, recording)

  const data = scratchFolder()
  await restore(file, { data }, false)
  await server.restart({ data })
  await expectSampleData(server, recording)
})
