import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { pino } from 'pino'
import { onTestFinished } from 'vitest'
import { DEFAULT_LIMITS } from '../../protocol/limits.ts'
import { startServer } from '../../server/server.ts'
import { DIST, scratchFolder } from './folders.ts'

/** A real server in this process, on a free port and a fresh folder, for tests that look inside it. */
export async function serverInProcess({ limits = {}, publicUrl = undefined, ...options } = {}) {
  const logs = []
  const settings = {
    port: 0,
    host: '127.0.0.1',
    data: scratchFolder(),
    rateLimits: true,
    allowedOrigins: [],
    limits: { ...DEFAULT_LIMITS, ...limits },
    publicUrl: publicUrl && new URL(publicUrl),
    assets: DIST,
    logger: pino({}, { write: (line) => logs.push(line) }),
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
