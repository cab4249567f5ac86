import { randomBytes } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { backUp } from '../../../server/storage/backup/backup.ts'
import { writeBackup } from '../../../server/storage/backup/file.ts'
import { restore } from '../../../server/storage/backup/restore.ts'
import { joined, stockClient } from '../../support/clients.ts'
import { scratchFolder } from '../../support/folders.ts'
import { call, party, waveOf } from '../../support/people.ts'
import { addSampleData, expectSampleData } from '../../support/sample-data.ts'
import { serverInProcess, wavehost } from '../../support/server.ts'

test('a backup made while people write restores whole, as of one moment', async () => {
  const server = await serverInProcess({ rateLimits: false })
  const { ann, recording } = await addSampleData(server)
  const busy = await waveOf(server, ann, 'Busy')
  const counter = await busy.addFile('<title>Counter</title>')
  const content = randomBytes(3_000_000)
  const attachment = await busy.attach(ann, 'noise.bin', content)
  const [file, data] = [join(scratchFolder(), 'backup'), join(scratchFolder(), 'new')]

  let [count, outcome] = [0, undefined]
  const write = () => ann.must('PATCH', counter.path, { count: String(++count) })
  await write()
  void wavehost(['backup', file, '--data', server.data]).exited.then((exit) => {
    outcome = exit
  })
  while (!outcome) await write()
  expect(outcome).toMatchObject({ code: 0, stdout: expect.stringContaining(`Wrote ${file}`) })
  expect(statSync(file).mode & 0o777).toBe(0o600)
  expect(await wavehost(['restore', file, '--data', data]).exited).toMatchObject({ code: 0 })

  const restored = await serverInProcess({ data })
  await expectSampleData(restored, recording)
  const get = async (path) => (await call(restored, 'GET', path, { token: ann.token })).body
  expect(content.equals(await get(`${busy.path}/attachments/${attachment.id}`))).toBe(true)
  expect(Number((await get(counter.path)).count)).toBe((await get(`${busy.path}/flow`)).last - 1)
})

test('nothing is overwritten unasked, and a bad backup touches nothing', async () => {
  const { server, wave, ann } = await party()
  const folder = scratchFolder()
  const [file, bad, nowhere] = ['backup', 'bad', 'nowhere'].map((name) => join(folder, name))
  await expect(backUp(file, { data: nowhere }, false)).rejects.toThrow('There is no Wavehost data')
  await expect(backUp(join(nowhere, 'backup'), server, false)).rejects.toThrow('no such file or folder')
  await backUp(file, server, false)
  await expect(backUp(file, server, false)).rejects.toThrow('add --replace')
  await expect(backUp(folder, server, true)).rejects.toThrow('is not a backup')
  await backUp(file, server, true)
  await wave.post(ann, 'After the backup')

  const bytes = readFileSync(file)
  for (const [content, sentence] of [
    [bytes.subarray(0, -1), 'damaged or cut short'],
    [bytes.subarray(0, 20), 'damaged or cut short'],
    [bytes.map((byte, index) => (index === 5000 ? byte ^ 1 : byte)), 'damaged or cut short'],
    ['', 'not a Wavehost backup'],
  ]) {
    writeFileSync(bad, content)
    await expect(restore(bad, { data: nowhere }, true)).rejects.toThrow(sentence)
  }
  await writeBackup(bad, { format: 999, time: 0, size: 0, pages: [] })
  await expect(restore(bad, { data: nowhere }, true)).rejects.toThrow('from a newer version')
  expect([existsSync(nowhere), readdirSync(folder).sort()]).toEqual([false, ['backup', 'bad']])

  await expect(restore(file, server, true)).rejects.toThrow('Another Wavehost server is using')
  await server.stop()
  await expect(restore(file, server, false)).rejects.toThrow('already holds data')
  const orphan = { table: 'erasures', columns: ['wave_id', 'subject'], rows: [['none', 'none']], size: 1 }
  await writeBackup(bad, { format: 1, time: 0, size: 1, pages: [orphan] })
  await expect(restore(bad, server, true)).rejects.toThrow('refers to one that is missing')

  const [, aside] = /now in (.*)\.$/.exec(await restore(file, server, true))
  await server.restart()
  expect(await wave.texts()).toEqual([])
  await server.restart({ data: aside })
  expect(await wave.texts()).toEqual(['After the backup'])
})

test('stock clients send a restored server what it lost, or are refused, and none drifts apart', async () => {
  const { server, wave, ann, bob, board } = await party()
  const file = join(scratchFolder(), 'backup')
  await board.patch(bob, { first: 'kept' })
  await backUp(file, server, false)
  const bobs = await joined(wave, bob)
  await board.patch(bob, { http: 'lost' })
  bobs.set(board, 'socket', 'lost')
  await expect.poll(board.state).toMatchObject({ socket: 'lost' })
  await expect.poll(() => bobs.get(board, 'http')).toBe('lost')
  bobs.leave()
  await wave.post(ann, 'Only the server may write this into the flow')
  const anns = await joined(wave, ann)
  anns.leave()

  await server.stop()
  await restore(file, server, true)
  await server.restart()
  await board.patch(bob, { later: 'new' })
  expect([4403, 4409]).toContain((await stockClient(wave, ann, { doc: anns.doc }).refusal).code)
  const back = await joined(wave, bob, { doc: bobs.doc })
  const all = { first: 'kept', http: 'lost', socket: 'lost', later: 'new' }
  await expect.poll(board.state).toEqual(all)
  expect(back.state(board)).toEqual(all)
})
