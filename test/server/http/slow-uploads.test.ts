import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { expect, onTestFinished, test, vi } from 'vitest'
import { limitSlowUploads, UPLOAD_LIMITS } from '../../../server/http/slow-uploads.ts'
import { party } from '../../support/people.ts'

const KiB = 1024

/** A wave on a server whose checks on uploads happen only when the test calls `check`. */
async function waveWithUploads(limits = {}) {
  const checkEveryMs = 1_000_000
  const intervals = vi.spyOn(globalThis, 'setInterval')
  const setup = await party({ uploadLimits: { ...UPLOAD_LIMITS, checkEveryMs, ...limits } })
  const [checkOnce] = intervals.mock.calls.find(([, ms]) => ms === checkEveryMs)
  const { server, wave, ann } = setup
  /** A request that is sent later, and answered, has come after all that was sent before. */
  const arrival = () => ann.must('GET', 'me')

  async function begin(length, { path = `${wave.path}/attachments?name=a.bin`, method = 'POST' } = {}) {
    const socket = connect({ port: server.port, host: '127.0.0.1', noDelay: true }).on('error', () => {})
    onTestFinished(() => void socket.destroy())
    const upload = {
      answer: '',
      closed: new Promise((resolve) => socket.on('close', resolve)),
      send: (bytes) => new Promise((resolve) => socket.write(bytes, resolve)).then(arrival),
    }
    socket.on('data', (text) => {
      upload.answer += text
    })
    await upload.send(
      `${method} /api/${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer ${ann.token}\r\nContent-Length: ${length}\r\n\r\n`,
    )
    return upload
  }
  function check(times) {
    for (let count = 0; count < times; count++) checkOnce()
  }
  return { ...setup, begin, check }
}

async function problemOf(upload) {
  await upload.closed
  expect(upload.answer).toMatch(/^HTTP\/1.1 408 .*Content-Type: application\/problem\+json/s)
  return JSON.parse(upload.answer.split('\r\n\r\n')[1]).detail
}

test('an upload that keeps moving finishes, however long it takes', async () => {
  const { begin, check } = await waveWithUploads()
  const upload = await begin(10 * KiB)
  for (let piece = 0; piece < 10; piece++) {
    check(59)
    await upload.send(Buffer.alloc(KiB))
  }
  await expect.poll(() => upload.answer).toMatch(/^HTTP\/1.1 201 /)
})

test('Node’s limit on a whole request is lifted, and its limit on headers is not', async () => {
  const http = createServer()
  limitSlowUploads(http)
  await once(http.listen(0, '127.0.0.1'), 'listening')
  http.close()
  expect([http.requestTimeout, http.headersTimeout]).toEqual([0, 60_000])
})

test('one that stops or only drips is told why, and is no failure of the server’s', async () => {
  const { server, begin, check } = await waveWithUploads()
  const stopped = await begin(100 * KiB)
  const dripping = await begin(500, { path: 'sessions' })
  check(30)
  await dripping.send(' ')
  check(30)
  for (const upload of [stopped, dripping])
    expect(await problemOf(upload)).toMatch('stalled: less than 1 KiB')
  await server.stop()
  expect(server.logs).toEqual([])
})

test('a body that nobody wants is not read for ever', async () => {
  const { begin, check } = await waveWithUploads({ drainChecks: 3 })
  const uploads = [await begin(2 ** 40), await begin(2 ** 40, { method: 'GET', path: 'me' })]
  await expect.poll(() => uploads.map(({ answer }) => answer.split(' ')[1])).toEqual(['413', '200'])
  check(3)
  await Promise.all(uploads.map(({ closed }) => closed))
})

test('past the limit on sockets the slowest upload is ended, and past that on memory the one that has held most', async () => {
  const { begin, check } = await waveWithUploads({ maxUploads: 3, maxBytesInMemory: 20 * KiB })
  const sizes = [9, 1, 6, 8].map((size) => size * KiB)
  const uploads = []
  for (const size of sizes) {
    uploads.push(await begin(size + 1))
    await uploads.at(-1).send(Buffer.alloc(size))
  }
  check(2)
  const [largest, slowest, ...spared] = uploads
  for (const upload of [largest, slowest]) expect(await problemOf(upload)).toMatch('too many slow uploads')
  for (const upload of spared) {
    await upload.send('.')
    await expect.poll(() => upload.answer).toMatch(/^HTTP\/1.1 201 /)
  }
})
