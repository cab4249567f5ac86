import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readdirSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { generateKeyBetween } from 'fractional-indexing'
import { expect, test, vi } from 'vitest'
import * as Y from 'yjs'
import { MiB } from '../../../protocol/limits.ts'
import { addGadget, exportOf, GADGET_ID, historyOf, postJson } from '../../support/exports.ts'
import { person } from '../../support/people.ts'
import { serverInProcess } from '../../support/server.ts'

async function importer(options = {}) {
  const server = await serverInProcess(options)
  const cat = await person(server, 'Cat')
  const answerTo = async (bytes) => (await cat.try('POST', 'waves/import', bytes)).body

  /** Begins an import, whose body the test sends. Without a length it goes in chunks. */
  function begin(length = undefined) {
    const headers = { Authorization: `Bearer ${cat.token}`, ...(length && { 'Content-Length': length }) }
    const upload = request(`${server.url}/api/waves/import`, { method: 'POST', headers })
    upload.on('error', () => {}).flushHeaders()
    async function answer() {
      const [response] = await once(upload, 'response')
      const body = JSON.parse((await response.toArray()).join(''))
      upload.destroy()
      return body
    }
    return { upload, answer: answer() }
  }
  return { server, cat, answerTo, begin }
}

const refusal = (status, cause) => ({ status, detail: expect.stringContaining(cause) })
const setPost = (changes) => (doc) => doc.getMap('flow').set(GADGET_ID, postJson(changes))
const setKey = (key, value) => (doc) => doc.getMap(`gadget:${GADGET_ID}`).set(key, value)
const after = (...edits) => ({ lines: historyOf([addGadget, ...edits]) })
const removeAndWrite = (doc) => [setPost({ gone: 'removed' }), setKey('a', 'b')].map((edit) => edit(doc))

test('each part of an export is bounded before it is expanded', async () => {
  const { answerTo } = await importer({ limits: { document: 10_000, state: 5000, files: 2 } })
  const [line] = historyOf([addGadget])
  const nested = '['.repeat(20_000) + ']'.repeat(20_000)
  const packageFiles = Object.fromEntries(['a', 'b', 'c'].map((name) => [`gadgets/a/${name}.js`, '']))

  for (const [parts, status, cause] of [
    [{ files: { 'wave.json': `{"attachments": [${'0,'.repeat(1e6)}0]}` } }, 413, '1,000,000 values'],
    [{ wave: { attachments: Array(50_000).fill(0) } }, 400, '"attachments[0]" in wave.json is wrong'],
    [{ wave: { people: Array(100_001).fill(0) } }, 413, '100,000 people'],
    [{ wave: { instances: Array(20_001).fill(0) } }, 413, '20,000 gadgets'],
    [{ wave: { title: ' '.repeat(20_000) } }, 413, '16 KiB for one value'],
    [{ files: { 'wave.json': nested } }, 413, 'wave.json is over the limit of 8 levels'],
    [{ lines: [nested] }, 413, 'Line 1 of history.jsonl is over the limit of 8 levels'],
    [{ lines: [line + '\n'.repeat(2000)] }, 400, 'too many empty lines'],
    [{ lines: [line, line], wave: { versions: 1 } }, 400, 'more than the 1 versions'],
    [after([setKey('a', 'b'), { sweeps: [Array(50_000).fill(0)] }]), 400, 'A sweep in Line 2'],
    [after([setKey('a', 'b'), { sweeps: Array(2000).fill([]) }]), 400, 'more sweeps than'],
    [after(setPost({ editors: Array(200_000).fill('') })), 413, 'post is over the limit of 512 KiB'],
    [after([removeAndWrite, { action: 'remove' }]), 400, 'more or less than remove'],
    [after(setKey('a', 'x'.repeat(6000))), 413, 'instance state limit of 5,000 bytes'],
    [after(setKey('a', 'x'.repeat(90_000))), 413, 'wave document limit of 10,000 bytes'],
    [{ files: packageFiles }, 413, 'package file limit of 2 files'],
    [{ files: { [`${'a/'.repeat(32_000)}b`]: '' } }, 413, '4 KiB for a path'],
  ])
    expect(await answerTo(exportOf(parts))).toMatchObject(refusal(status, cause))
})

test('imported people keep their order', async () => {
  const { cat, answerTo } = await importer()
  const people = Array.from({ length: 30 }, (_, index) => ({
    id: index ? `p${index}` : 'ann',
    name: `Guest ${index}`,
  }))
  const { id } = await answerTo(exportOf({ wave: { people } }))
  const { absentees } = await cat.must('GET', `waves/${id}`)
  expect(absentees.map(({ name }) => name)).toEqual(people.map(({ name }) => name))
})

test('a post that was moved into one gap 6,000 times imports', async () => {
  const { cat, answerTo } = await importer()
  let order = 'a1'
  for (let move = 0; move < 6000; move++) order = generateKeyBetween('a0', order)
  const { id } = await answerTo(exportOf(after([setPost({ order }), { action: 'move' }])))
  expect(JSON.stringify(await cat.must('GET', `waves/${id}/flow`))).toContain(order)
})

test('a wave that was nearly full as the first release counted it imports, and one with too much text does not', async () => {
  const { answerTo } = await importer({ limits: { document: 20_000 } })
  const smallKeys = (doc) => Array.from({ length: 400 }, (_, key) => setKey(`${key}`, '1')(doc))
  expect(await answerTo(exportOf(after(smallKeys)))).toHaveProperty('id')
  expect(await answerTo(exportOf(after(setKey('a', 'x'.repeat(20_000)))))).toMatchObject(
    refusal(413, 'wave document limit of 20,000 bytes'),
  )
})

test('every message of a long history is found by search, in its last wording', async () => {
  const { cat, answerTo } = await importer()
  const idOf = (number) => String(number).padStart(16, '0')
  const write = (number, text) => [
    (doc) => {
      doc.getMap('flow').set(idOf(number), postJson({ kind: 'message' }))
      const paragraph = new Y.XmlElement('paragraph')
      doc.getMap('messages').set(idOf(number), new Y.XmlFragment()).push([paragraph])
      paragraph.push([new Y.XmlText(text)])
    },
    { subject: idOf(number) },
  ]
  const posts = Array.from({ length: 210 }, (_, number) => write(number, `word${number}x`))
  await answerTo(exportOf({ lines: historyOf([...posts, write(0, 'edited')]), wave: { instances: [] } }))
  const found = async (word) => (await cat.must('GET', `search?q=${word}`)).items.map(({ postId }) => postId)
  expect(await Promise.all(['word0x', 'edited', 'word1x', 'word209x'].map(found))).toEqual([
    [],
    [idOf(0)],
    [idOf(1)],
    [idOf(209)],
  ])
})

test('--max-import bounds a zip, whether or not its length is announced, and what it unpacks to', async () => {
  const { answerTo, begin } = await importer({ flags: ['--max-import', '4KiB'] })
  expect(await begin(4097).answer).toMatchObject(refusal(413, 'the import limit of 4 KiB'))
  const chunked = begin()
  chunked.upload.write(randomBytes(4097))
  expect(await chunked.answer).toMatchObject(refusal(413, 'the import limit of 4 KiB'))
  expect(await answerTo(exportOf({ files: { zeros: Buffer.alloc(70_000) } }))).toMatchObject(
    refusal(413, '16 times the import limit of 4 KiB'),
  )
  expect(await answerTo(exportOf())).toHaveProperty('id')
})

test('a zip that the disk or the quota has no room for is refused before it has been sent', async () => {
  const free = await importer({ limits: { import: Number.MAX_SAFE_INTEGER } })
  expect(await free.begin(2 ** 52).answer).toMatchObject(refusal(413, 'free disk space'))
  const limited = await importer({ flags: ['--quota-storage', '1MiB'] })
  expect(await limited.begin(300 * MiB).answer).toMatchObject(refusal(413, 'storage quota'))
})

test('a zip is never a file that a crash could leave, and its sender is checked again once it is in', async () => {
  const { server, cat, begin } = await importer()
  const temporaryFiles = () => readdirSync(server.data).filter((name) => name.endsWith('.tmp'))
  writeFileSync(join(server.data, 'wavehost-import-crashed.tmp'), '')
  await server.restart()

  const { upload, answer } = begin()
  // More than the sockets' buffers hold, so that the server has begun to save it when the write ends.
  await new Promise((resolve) => upload.write(Buffer.alloc(16 * MiB), resolve))
  expect(temporaryFiles()).toEqual([])
  await cat.must('DELETE', `me/devices/${(await cat.must('GET', 'me/devices')).items[0].id}`)
  upload.end()
  expect(await answer).toMatchObject({ status: 401 })
})

test('an import that fails at its last step leaves no wave and no package', async () => {
  const { server, answerTo } = await importer()
  const { waves, packages, log } = server.store
  const added = vi.spyOn(packages, 'add')
  const admitted = vi
    .spyOn(waves, 'admit')
    .mockRejectedValueOnce(Object.assign(new Error('full'), { code: 'SQLITE_FULL' }))
  const id = 'f'.repeat(16)
  const bytes = exportOf({
    wave: { attachments: [{ id, name: 'a.txt', size: 1 }] },
    files: { [`attachments/${id}/a.txt`]: 'a' },
  })

  expect(await answerTo(bytes)).toMatchObject({ status: 507 })
  const [[packageId]] = added.mock.calls
  const [[waveId]] = admitted.mock.calls
  expect([await packages.manifestOf(packageId), await packages.pathsOf(packageId)]).toEqual([undefined, []])
  expect([await waves.titleOf(waveId), await log.lastVersion(waveId)]).toEqual([undefined, 0])
  expect(await answerTo(bytes)).toHaveProperty('id')
})
