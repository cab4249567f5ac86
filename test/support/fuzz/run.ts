import { person, waveOf } from '../people.ts'
import { randomFrom } from './shapes.ts'

/**
 * Runs one case of a target, as a new person in a new wave, and returns what was wrong with the answers. `scale` is the
 * share of each limit that the input may take.
 */
export async function fuzzOnce(server, target, seed, scale) {
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const bob = await wave.admit('Bob')
  const board = await wave.addFile('<title>Board</title>')
  const faults = []
  const closes = []

  async function send(method, path, body = undefined) {
    const response = await fetch(`${server.url}/api/${path}`, {
      method,
      headers: { Authorization: `Bearer ${ann.token}` },
      body,
    })
    const { status } = response
    const bytes = Buffer.from(await response.arrayBuffer())
    const json = () => JSON.parse(String(bytes))
    // Node itself answers 431, with no body, to a URL over 16 KiB.
    const detail = status >= 400 && status !== 431 ? json().detail : undefined
    if (status >= 500 || detail?.length > 2000 || (status === 413 && !/limit/.test(detail)))
      faults.push(`Seed ${seed}: ${method} ${path.slice(0, 80)} got ${status}: ${detail.slice(0, 200)}`)
    return { status, bytes, json }
  }

  const size = (most) => Math.ceil(most * scale)
  await target({ random: randomFrom(seed), size, send, closes, wave, ann, bob, board })
  for (const { code, reason } of closes)
    if (code !== 1009 && (code < 4400 || code > 4499))
      faults.push(`Seed ${seed}: closed with ${code}: ${reason}`)
  await ann.try('DELETE', wave.path)
  return faults
}
