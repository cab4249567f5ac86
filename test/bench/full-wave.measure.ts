import { readFileSync } from 'node:fs'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { WaveDocument } from '../../server/sync/document/wave-document.ts'
import { downloadSizeOf } from '../support/churn.ts'
import { joined } from '../support/clients.ts'
import { scratchFolder } from '../support/folders.ts'
import { call, person, waveOf } from '../support/people.ts'
import { wavehost } from '../support/server.ts'
import { report } from './figures.ts'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const times = (length, make) => Array.from({ length }, (_, index) => make(index))
const paragraph = (content) => [{ type: 'paragraph', content }]
const messages = (body) => (ann, wave) => ann.try('POST', `${wave.path}/messages`, { body })

/** Each adds a piece, and is called until the wave refuses one. */
const SHAPES = {
  'empty paragraphs': messages(times(5000, () => ({ type: 'paragraph' }))),
  headings: messages(times(4000, () => ({ type: 'heading', attrs: { level: 1 } }))),
  'bold letters': messages(
    paragraph(
      times(5000, (index) => ({ type: 'text', text: 'x', marks: index % 2 ? [{ type: 'strong' }] : [] })),
    ),
  ),
  text: messages(paragraph([{ type: 'text', text: '語'.repeat(99_000) }])),
  'small keys': (ann, _, board, turn) =>
    board.patch(ann, Object.fromEntries(times(10_000, (index) => [`${turn}.${index}`, '1']))),
  'overwritten keys': (ann, _, board, turn) =>
    board.patch(ann, Object.fromEntries(times(10_000, (index) => [`${turn >> 3}.${index}`, `${turn}`]))),
}

function heapOf(update) {
  collectGarbage()
  const before = process.memoryUsage().heapUsed
  const document = new WaveDocument()
  document.restore([update])
  document.measure()
  collectGarbage()
  return { bytes: process.memoryUsage().heapUsed - before, size: document.size }
}

function serve(data, ...flags) {
  const env = { NODE_OPTIONS: '--max-old-space-size=512' }
  return wavehost(['serve', '--port', '0', '--data', data, '--no-rate-limits', ...flags], { env }).listening()
}

function peakMemoryOf({ pid }) {
  return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6
}

test.each(Object.keys(SHAPES))('a wave that is full of %s, with a heap of 512 MB', async (shape) => {
  const server = await serve(scratchFolder())
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const board = await wave.addFile('<title>Board</title>')
  const message = await wave.post(ann, 'Erase me')
  let answer = { status: 200, body: undefined }
  for (let turn = 0; answer.status < 300; turn++) answer = await SHAPES[shape](ann, wave, board, turn)
  expect(answer.body.detail).toBe('That is over the wave document limit of 32 MiB.')

  const client = await joined(wave, ann)
  await ann.must('POST', `${message.path}/erase`)
  const mostKeys = Object.fromEntries(times(250_000, (index) => [`k${index}`, '']))
  expect((await board.patch(ann, mostKeys)).status).toBe(413)
  client.leave()
  await ann.must('DELETE', board.postPath)
  const { bytes, size } = heapOf(Y.encodeStateAsUpdate(client.doc))
  report(`Full of ${shape}: the document's heap`, [bytes / 1e6], 'MB', 170)
  report(`Full of ${shape}: heap for each byte counted`, [bytes / size], 'bytes')
  report(`Full of ${shape}: the server's peak memory`, [peakMemoryOf(server)], 'MB')
})

test('a wave of 720,000 empty paragraphs, five times its limit, opens and shrinks with a heap of 512 MB', async () => {
  const data = scratchFolder()
  const lenient = await serve(data, '--max-document', '1GiB')
  const ann = await person(lenient, 'Ann')
  const wave = await waveOf(lenient, ann)
  const body = times(24_000, () => ({ type: 'paragraph' }))
  const ids = []
  while (ids.length < 30) ids.push((await ann.must('POST', `${wave.path}/messages`, { body })).id)
  await lenient.kill('SIGTERM')

  const server = await serve(data)
  const statusOf = async (method, path, body = undefined) =>
    (await call(server, method, `${wave.path}/messages${path}`, { token: ann.token, body })).status
  expect(await downloadSizeOf({ ...wave, server }, ann)).toBeGreaterThan(10e6)
  expect(await statusOf('POST', '', { text: 'More' })).toBe(413)
  expect(await statusOf('POST', `/${ids.pop()}/erase`)).toBe(204)
  for (const id of ids) expect(await statusOf('DELETE', `/${id}`)).toBe(204)
  expect(await statusOf('POST', '', { text: 'More' })).toBe(201)
  report("Five times the limit: the server's peak memory", [peakMemoryOf(server)], 'MB')
})
