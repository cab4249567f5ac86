import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Command } from 'commander'
import Libsql from 'libsql'
import { onTestFinished } from 'vitest'
import { createLogger } from '../../server/base/logging.ts'
import { startServer } from '../../server/server.ts'
import { addSettings, readSettings } from '../../server/settings.ts'
import { DIST, scratchFolder } from './folders.ts'
import { scratchDatabase } from './services.ts'

let templateDatabase: Promise<Buffer> | undefined

/** The database that a first start leaves: migrated, and with the built-in gadgets installed. */
async function makeTemplateDatabase() {
  const server = await serverInProcess({ data: scratchFolder(), databaseUrl: undefined })
  await server.stop()
  const file = join(server.data, 'wavehost.db')
  const database = new Libsql(file)
  // Each copy must make an id of its own, since a server names its cookie after it.
  database.exec("delete from settings where name = 'server_id'; pragma wal_checkpoint(truncate)")
  database.close()
  return readFileSync(file)
}

/** A data folder with a copy of the template database, on which a server starts in half the time. */
async function preparedFolder() {
  templateDatabase ??= makeTemplateDatabase()
  const folder = scratchFolder()
  writeFileSync(join(folder, 'wavehost.db'), await templateDatabase, { mode: 0o600 })
  return folder
}

/**
 * A real server in this process, on a free port, for tests that look inside it. Under `test:cluster` it is on PostgreSQL.
 * For a first start on an empty folder, pass `data: scratchFolder()`.
 */
export async function serverInProcess({ limits = {}, publicUrl = undefined, flags = [], ...options } = {}) {
  const logs = []
  const given = readSettings(addSettings(new Command()).parse(flags, { from: 'user' }), {})
  const databaseUrl =
    process.env.TEST_POSTGRES_URL && !('databaseUrl' in options)
      ? await scratchDatabase()
      : options.databaseUrl
  const settings = {
    ...given,
    port: 0,
    data: options.data ?? (databaseUrl ? scratchFolder() : await preparedFolder()),
    databaseUrl,
    limits: { ...given.limits, ...limits },
    publicUrl: publicUrl ? new URL(publicUrl) : given.publicUrl,
    assets: DIST,
    logger: createLogger(given.monitoring.logLevel, { write: (line) => logs.push(line) }),
    ...options,
  }
  let running = await startServer(settings)
  const { port } = running
  const server = {
    port,
    url: `http://127.0.0.1:${port}`,
    data: settings.data,
    databaseUrl,
    logs,
    get store() {
      return running.store
    },
    get rooms() {
      return running.rooms
    },
    async stop() {
      await running?.stop()
      running = undefined
    },
    async restart(changes = {}) {
      await server.stop()
      running = await startServer({ ...settings, port, ...changes })
    },
  }
  onTestFinished(server.stop)
  return server
}

export const BIN = join(DIST, 'server', 'main.js')

/** Starts a command, and gathers what it prints. It is killed when the test ends. */
export function launch([command, ...parameters], { env = {}, cwd = undefined } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(WAVEHOST_|PORT$)/.test(name))
  // A command that is killed cannot remove its temporary files, so they go in a folder that the test removes.
  const temporary = scratchFolder()
  const child = spawn(command, parameters, {
    cwd,
    env: { ...Object.fromEntries(inherited), TMPDIR: temporary, TEMP: temporary, ...env },
  })
  const output = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (text) => {
      output[stream] += text
    })
  }
  const exited = once(child, 'close').then(([code]) => ({ code, ...output }))
  const kill = (signal) => {
    child.kill(signal)
    return exited
  }
  onTestFinished(() => kill('SIGKILL'))

  const listening = () =>
    new Promise((resolve, reject) => {
      child.stdout.on('data', () => {
        const port = /listening on http:\S+:(\d+)\n[\s\S]*Data is/.exec(output.stdout)?.[1]
        if (port)
          resolve({ port: Number(port), url: `http://127.0.0.1:${port}`, pid: child.pid, output, kill })
      })
      exited.then(({ stderr }) => reject(new Error(`The server did not start: ${stderr}`)))
    })
  return { exited, listening }
}

export function wavehost(parameters, options = {}) {
  return launch([process.execPath, BIN, ...parameters], options)
}

/** The built command in a process of its own, as an operator runs it, by default on an empty folder. */
export async function serverProcess({ data = scratchFolder(), port = 0, flags = [] } = {}) {
  const server = await wavehost(['serve', '--port', String(port), '--data', data, ...flags]).listening()
  return { ...server, data }
}
