// Each server in a process of its own, behind one way of asking for seats in a new wave.
import { execSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { frame } from '../../support/clients.ts'
import { person, waveOf } from '../../support/people.ts'
import { serverProcess } from '../../support/server.ts'
import { freePort } from '../../support/services.ts'

const PEERS = join(import.meta.dirname, '../peers')

/** Where one person connects, and the key that is theirs. */
export function seatOf(wave, instance, who) {
  const url = `${wave.server.url.replace('http', 'ws')}/sync/${wave.id}?token=${who.token}`
  return { url, root: instance.root, key: who.id }
}

/** A wave with a pizza vote, whose write rule the gate checks for every delta. */
export async function voteOf(server, people) {
  const wave = await waveOf(server, people[0])
  const [pizza, { code }] = [await wave.add('pizza-vote'), await wave.invite('contributor')]
  for (const guest of people.slice(1)) await guest.must('POST', `invites/${code}/accept`)
  return { wave, pizza, seats: people.map((who) => seatOf(wave, pizza, who)) }
}

export async function peopleAt(server, count) {
  const people = []
  while (people.length < count) people.push(await person(server, `Guest ${people.length}`))
  return people
}

export async function wavehost(options = {}) {
  const server = await serverProcess({ flags: ['--no-rate-limits'], ...options })
  return { ...server, seats: async (count) => (await voteOf(server, await peopleAt(server, count))).seats }
}

/** Roots and keys are as long as ours, so that the frames are too. */
async function other(script, more, env = {}) {
  const port = await freePort()
  const child = spawn(process.execPath, [script], {
    env: { ...process.env, HOST: '127.0.0.1', PORT: String(port), ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  onTestFinished(() => void child.kill('SIGKILL'))
  await once(child.stdout, 'data')
  let waves = 0
  const seats = (count) => {
    const name = `wave${++waves}`
    return Array.from({ length: count }, (_, index) => ({
      url: `ws://127.0.0.1:${port}/${name}`,
      root: 'gadget:'.padEnd(23, 'x'),
      key: String(index).padStart(16, 'p'),
      ...more(name),
    }))
  }
  return { pid: child.pid, seats }
}

/** They are a package of their own, so that nobody else has to install them. */
function peer(script) {
  if (!existsSync(join(PEERS, 'node_modules'))) execSync('npm ci --ignore-scripts', { cwd: PEERS })
  return join(PEERS, script)
}

export const yWebsocket = () => other(peer('node_modules/@y/websocket-server/src/server.js'), () => ({}))

/** Its protocol is the stock one with the document's name before each frame, after a greeting with a token. */
export const hocuspocus = () =>
  other(peer('hocuspocus.js'), (name) => ({ prefix: frame(name), greeting: frame(2, 0, '') }))

export const floor = (tickMs) =>
  other(join(import.meta.dirname, 'floor.js'), () => ({ isDeaf: true }), { TICK_MS: String(tickMs) })
