import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { Command } from 'commander'
import { onTestFinished } from 'vitest'
import { createLogger } from '../../server/base/logging.ts'
import { startServer } from '../../server/server.ts'
import { addSettings, readSettings } from '../../server/settings.ts'
import { DIST, scratchFolder } from './folders.ts'
import { scratchDatabase } from './services.ts'

/** A real server in this process, on a free port and a fresh folder, for tests that look inside it. Under `test:cluster` it is on PostgreSQL. */
export async function serverInProcess({ limits = {}, publicUrl = undefined, flags = [], ...options } = {}) {
  const logs = []
  const given = readSettings(addSettings(new Command()).parse(flags, { from: 'user' }), {})
  const settings = {
    ...given,
    port: 0,
    data: scratchFolder(),
    databaseUrl:
      process.env.TEST_POSTGRES_URL && !('databaseUrl' in options) ? await scratchDatabase() : undefined,
    limits: { ...given.limits, ...limits },
    publicUrl: publicUrl ? new URL(publicUrl) : given.publicUrl,
    assets: DIST,
    logger: createLogger(given.operations, { write: (line) => logs.push(line) }),
    ...options,
  }
  let running = await startServer(settings)
  const { port } = running
  const server = {
    port,
    url: `http://127.0.0.1:${port}`,
    data: settings.data,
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
  const child = spawn(command, parameters, { cwd, env: { ...Object.fromEntries(inherited), ...env } })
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

/** The built command in a process of its own, as an operator runs it. */
export async function serverProcess({ data = scratchFolder(), port = 0, flags = [] } = {}) {
  const server = await wavehost(['serve', '--port', String(port), '--data', data, ...flags]).listening()
  return { ...server, data }
}
