import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command } from 'commander'
import Libsql from 'libsql'
import { expect, test } from 'vitest'
import { lanAddresses } from '../../../server/auth/site.ts'
import { addSettings, readSettings } from '../../../server/settings.ts'
import { ROOT, scratchFolder } from '../../support/folders.ts'
import { otherSite } from '../../support/network.ts'
import { party } from '../../support/people.ts'
import { launch, serverProcess, wavehost } from '../../support/server.ts'

/** What the command says when it does not start. It must be one line, with a failing exit code. */
async function complaint(flags, env = {}) {
  const { code, stdout, stderr } = await wavehost(['serve', ...flags], {
    cwd: scratchFolder(),
    env: { PORT: '0', ...env },
  }).exited
  expect([code, stdout, stderr.trimEnd().split('\n').length]).toEqual([1, '', 1])
  return stderr
}

test('it says where it listens and where the data is, which by default is ./data', async () => {
  const cwd = realpathSync(scratchFolder())
  const server = await wavehost(['serve'], { cwd, env: { PORT: '0' } }).listening()
  expect(server.output.stdout).toContain(`listening on ${server.url}\nData is kept in ${join(cwd, 'data')}\n`)
  expect((await fetch(`${server.url}/healthz`)).status).toBe(200)
  expect(existsSync(join(cwd, 'data', 'wavehost.db'))).toBe(true)
  expect(await server.kill('SIGINT')).toMatchObject({ code: 0, stderr: '' })
})

test('SIGTERM to npm start reaches the server', async () => {
  const command = ['npm', 'start', '--ignore-scripts', '--', '--port', '0', '--data', scratchFolder()]
  const server = await launch(command, { cwd: ROOT }).listening()
  expect(await server.kill('SIGTERM')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('has stopped'),
  })
})

test('open to the network, it prints its addresses there and puts one in invite links', async () => {
  const server = await serverProcess({ flags: ['--host', '0.0.0.0'] })
  const urls = lanAddresses().map((address) => `http://${address}:${server.port}`)
  expect([...server.output.stdout.matchAll(/On your network: (.*)/g)].map(([, url]) => url)).toEqual(urls)
  const { url, code } = await (await party({ server })).wave.invite('viewer')
  expect(url).toBe(`${urls[0] ?? server.url}/join/${code}`)
})

test('a flag counts before its variable, and that before PORT, and a misspelt variable is pointed out', async () => {
  const env = {
    PORT: 'unused',
    WAVEHOST_PORT: '0',
    WAVEHOST_DATA: scratchFolder(),
    WAVEHOST_MAX_KEY: '8',
    WAVEHOST_MAX_VALUE: '1',
    WAVEHOST_WHO_MAY_CRATE: 'invited',
  }
  const server = await wavehost(['serve', '--max-value', '2KiB'], { env }).listening()
  const { bob, board } = await party({ server })
  expect((await board.patch(bob, { 'too long a key': '' })).body.detail).toMatch('key limit of 8 bytes')
  expect((await board.patch(bob, { a: 'x'.repeat(3000) })).body.detail).toMatch('value limit of 2 KiB')
  expect(JSON.parse(server.output.stderr)).toMatchObject({
    level: 'warn',
    variable: 'WAVEHOST_WHO_MAY_CRATE',
  })
})

test('a taken port and a folder in use each get a sentence, and the first server carries on', async () => {
  const first = await serverProcess()
  expect(await complaint(['--port', `${first.port}`])).toMatch(`Port ${first.port} is already in use`)
  expect(await complaint(['--data', first.data])).toMatch(
    `Another Wavehost server is using the data folder ${first.data}`,
  )
  const { bob, board } = await party({ server: first })
  expect((await board.patch(bob, { a: '1' })).status).toBe(204)
})

test('a folder that cannot be written gets a sentence', async () => {
  const file = join(scratchFolder(), 'file')
  writeFileSync(file, '')
  expect(await complaint(['--data', join(file, 'data')])).toMatch(
    `The data folder ${join(file, 'data')} cannot be written to`,
  )
})

test('a database from a newer version gets a sentence, and is left as it was', async () => {
  const server = await serverProcess()
  await server.kill('SIGTERM')
  const file = join(server.data, 'wavehost.db')
  const database = new Libsql(file)
  database.exec('insert into migrations values (999)')
  database.close()
  const before = readFileSync(file)
  expect(await complaint(['--data', server.data])).toMatch('from a newer version of Wavehost (format 999')
  expect(readFileSync(file).equals(before)).toBe(true)
})

test('a file that is not a database gets a sentence', async () => {
  const data = scratchFolder()
  writeFileSync(join(data, 'wavehost.db'), 'something else entirely'.repeat(50))
  expect(await complaint(['--data', data])).toMatch(
    'cannot be opened: file is not a database. If you have a backup',
  )
})

test('an address at which no PostgreSQL answers gets a sentence', async () => {
  const { port } = await otherSite()
  expect(await complaint(['--database-url', `postgres://user:secret@127.0.0.1:${port}/db`])).toContain(
    `PostgreSQL at 127.0.0.1:${port}/db cannot be opened`,
  )
})

test('a list may be given in pieces, and a count takes no unit', () => {
  const settings = (flags) =>
    readSettings(addSettings(new Command()).parse(flags.split(' '), { from: 'user' }), {})
  const origins = ['https://a.example', 'https://b.example']
  const { robots, rateLimits } = settings(
    `--allow-webhook-origin ${origins.join(' --allow-webhook-origin ')} --no-rate-limits`,
  )
  expect([robots.webhookOrigins, rateLimits]).toEqual([origins, false])
  expect(settings('--trust-proxy 10.0.0.1 --trust-proxy 10.0.0.2').monitoring.proxies).toHaveLength(2)
  expect(() => settings('--max-files 1MiB')).toThrow('--max-files must be a whole number above 0')
})

test.each([
  [['--port', 'abc'], {}, '--port must be a number from 0 to 65535, and "abc" is not.'],
  [[], { WAVEHOST_MAX_STATE: 'lots' }, 'WAVEHOST_MAX_STATE must be a size'],
  [['--public-url', 'http://example.org/api'], {}, 'not one of the server’s own'],
  [['--allow-origin', 'https://example.org/feed'], {}, '--allow-origin must be origins such as'],
  [['--public-url', 'example.org'], {}, '--public-url must be an http or https URL'],
  [['--database-url', 'mysql://user:secret@localhost/db'], {}, 'wavehost, and what it was given is not.'],
  [['--redis-url', 'redis://127.0.0.1:1'], {}, 'so add --database-url or leave it out.'],
])('the setting %j %j gets a sentence', async (flags, env, sentence) => {
  expect(await complaint(flags, env)).toContain(sentence)
})
