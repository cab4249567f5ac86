// PostgreSQL and Redis on loopback, for the tests that `npm run test:cluster` runs.
import { execFileSync, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import pg from 'pg'

/** Debian keeps PostgreSQL's server out of the PATH, and nginx out of a user's. */
export function findProgram(name) {
  const versions = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql') : []
  const folders = [
    ...process.env.PATH.split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => `/usr/lib/postgresql/${version}/bin`),
  ]
  const path = folders.map((folder) => join(folder, name)).find(existsSync)
  if (!path)
    throw new Error(
      `These tests need ${name}. On Debian: apt-get install postgresql pgbouncer redis-server nginx-light`,
    )
  return path
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Repeats an attempt until it does not throw, for about 30 s. */
async function waitUntilUp(attempt) {
  for (let tries = 0; ; tries++) {
    try {
      return await attempt()
    } catch (error) {
      if (tries > 600) throw error
      await setTimeout(50)
    }
  }
}

/** A program that can be stopped, and started again on the same port. */
async function startService(command, parameters, isUp, options = {}) {
  let child: ReturnType<typeof spawn> | undefined
  const self = {
    async start() {
      child = spawn(command, parameters, { stdio: 'ignore', ...options })
      await waitUntilUp(isUp)
    },
    async stop(signal = 'SIGINT') {
      if (child?.kill(signal)) await once(child, 'exit')
      child = undefined
    },
  }
  await self.start()
  return self
}

export async function query(url, text) {
  const client = new pg.Client({ connectionString: String(url) }).on('error', () => {})
  await client.connect()
  return client.query(text).finally(() => client.end())
}

/** PostgreSQL and PgBouncer refuse to run as root, so under root they run as the user nobody. */
function unprivilegedFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'wavehost-postgres-'))
  const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {}
  if (user.uid) chownSync(folder, user.uid, user.gid)
  return { folder, options: { ...user, cwd: folder } }
}

const SELF_SIGNED =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -keyout server.key -out server.crt -subj /CN=database -addext subjectAltName=IP:127.0.0.1'

/** With `tls` it has a self-signed `certificate` for 127.0.0.1, and takes only TLS but for the database `postgres`. */
export async function startPostgres({ fsync = false, tls = false } = {}) {
  const { folder, options } = unprivilegedFolder()
  execFileSync(
    findProgram('initdb'),
    ['-D', folder, '-U', 'wavehost', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    options,
  )
  if (tls) {
    execFileSync(findProgram('openssl'), SELF_SIGNED.split(' '), { ...options, stdio: 'ignore' })
    writeFileSync(join(folder, 'pg_hba.conf'), 'host postgres all all trust\nhostssl all all all trust\n')
  }
  const port = await freePort()
  const url = `postgres://wavehost@127.0.0.1:${port}/postgres`
  const settings = {
    listen_addresses: '127.0.0.1',
    port,
    unix_socket_directories: '',
    max_connections: 300,
    fsync,
    ssl: tls,
  }
  const parameters = ['-D', folder, ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)]
  const server = await startService(
    findProgram('postgres'),
    parameters,
    () => query(url, 'select 1'),
    options,
  )
  const remove = () => server.stop().then(() => rmSync(folder, { recursive: true }))
  return { ...server, url, certificate: join(folder, 'server.crt'), remove }
}

/** PgBouncer with its default settings but for the pool mode, in front of the server that the run shares. */
export async function startPgBouncer(mode) {
  const { folder, options } = unprivilegedFolder()
  const port = await freePort()
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${new URL(process.env.TEST_POSTGRES_URL).port} user=wavehost`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    `pool_mode = ${mode}`,
  ]
  writeFileSync(join(folder, 'pgbouncer.ini'), lines.join('\n'))
  const url = `postgres://wavehost@127.0.0.1:${port}/postgres`
  const isUp = () => query(url, 'select 1')
  const pooler = await startService(findProgram('pgbouncer'), ['pgbouncer.ini'], isUp, options)
  return { port, remove: () => pooler.stop('SIGKILL').then(() => rmSync(folder, { recursive: true })) }
}

export async function startRedis() {
  const port = await freePort()
  const isUp = async () => {
    const socket = connect(port, '127.0.0.1')
    await once(socket, 'connect')
    socket.destroy()
  }
  const server = await startService(
    findProgram('redis-server'),
    ['--port', port, '--bind', '127.0.0.1', '--save', ''].map(String),
    isUp,
    { cwd: tmpdir() },
  )
  return { ...server, url: `redis://127.0.0.1:${port}` }
}

/** The URL of a new, empty database, by default in the server that the run shares. */
export async function scratchDatabase(server = process.env.TEST_POSTGRES_URL, options = '') {
  const name = `test_${randomUUID().replaceAll('-', '')}`
  await query(server, `create database ${name} ${options}`)
  return Object.assign(new URL(server), { pathname: name })
}

/** Vitest's global set-up. */
export default async function startShared() {
  const postgres = await startPostgres()
  process.env.TEST_POSTGRES_URL = postgres.url
  return postgres.remove
}
