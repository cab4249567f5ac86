// Windows cannot rename or delete an open file. Linux lists the open ones, so the same rule is imposed here.
import fs, { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { basename, join } from 'node:path'
import { beforeEach, expect, test } from 'vitest'
import { writeBackup } from '../../../server/storage/backup/file.ts'
import { restore } from '../../../server/storage/backup/restore.ts'
import { scratchFolder } from '../../support/folders.ts'

const heldByOthers = new Set()

function openFiles() {
  const links = readdirSync('/proc/self/fd').map((descriptor) => `/proc/self/fd/${descriptor}`)
  return links.filter((link) => existsSync(link)).map((link) => fs.readlinkSync(link))
}

function unlessOpen(operation) {
  return (path, ...rest) => {
    if (existsSync(path) && (heldByOthers.has(path) || openFiles().includes(fs.realpathSync(path))))
      throw Object.assign(new Error(`${path} is open`), { code: 'EBUSY' })
    return operation(path, ...rest)
  }
}

beforeEach(() => {
  const { renameSync, rmSync } = fs
  Object.assign(fs, { renameSync: unlessOpen(renameSync), rmSync: unlessOpen(rmSync) })
  syncBuiltinESMExports()
  return () => {
    Object.assign(fs, { renameSync, rmSync })
    syncBuiltinESMExports()
  }
})

const onLinux = test.runIf(existsSync('/proc/self/fd'))
const OLD = { 'wavehost.db': 'old', 'wavehost.db-wal': 'its log', 'wavehost.lock': '' }

const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]))

async function folderAndBackup(pages = []) {
  const data = scratchFolder()
  for (const [name, content] of Object.entries(OLD)) writeFileSync(join(data, name), content)
  const backup = join(scratchFolder(), 'backup')
  await writeBackup(backup, { format: 1, time: 0, size: pages.length, pages })
  return { data, backup }
}

onLinux('a restore renames no file that it has open', async () => {
  const { data, backup } = await folderAndBackup()
  const [, aside] = /now in (.*)\.$/.exec(await restore(backup, { data }, true))
  expect(readdirSync(data).sort()).toEqual([basename(aside), 'wavehost.db', 'wavehost.lock'])
  expect(contentsOf(aside)).toEqual({ 'wavehost.db': 'old', 'wavehost.db-wal': 'its log' })
})

onLinux.each(['wavehost.db', 'wavehost.db-wal', 'wavehost.db.partial'])(
  'a restore that cannot move %s leaves the old database in place',
  async (name) => {
    const { data, backup } = await folderAndBackup()
    heldByOthers.add(join(data, name))
    await expect(restore(backup, { data }, true)).rejects.toThrow('open. Nothing was changed.')
    expect(contentsOf(data)).toMatchObject(OLD)
  },
)

onLinux('a restore whose rows are refused leaves no file behind', async () => {
  const twice = {
    table: 'settings',
    columns: ['name', 'value'],
    rows: [
      ['a', '1'],
      ['a', '2'],
    ],
    size: 1,
  }
  const { data, backup } = await folderAndBackup([twice])
  await expect(restore(backup, { data }, true)).rejects.toThrow('UNIQUE')
  expect(Object.keys(contentsOf(data))).toEqual(Object.keys(OLD))
})
