// Posts the pizza order once everyone has voted. It is stateless: at each event it reads the wave afresh.
import { createHash } from 'node:crypto'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { Webhook } from 'standardwebhooks'

/** @typedef {{ id: string, name: string, role: string, isRobot?: boolean }} Participant */
/** @typedef {{ participants: Participant[], instances: Array<{ id: string, title: string }> }} Wave */

const { WAVEHOST_URL = 'http://127.0.0.1:3000', ROBOT_TOKEN, ROBOT_SECRET, PORT = '4000' } = process.env
if (!ROBOT_TOKEN || !ROBOT_SECRET) {
  console.error('Set ROBOT_TOKEN and ROBOT_SECRET to what the wave showed when you added the robot.')
  process.exit(1)
}
const webhook = new Webhook(ROBOT_SECRET)

/**
 * @param {'GET' | 'POST'} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<unknown>}
 */
async function api(method, path, body) {
  const response = await fetch(`${WAVEHOST_URL.replace(/\/$/, '')}/api/${path}`, {
    method,
    headers: { Authorization: `Bearer ${ROBOT_TOKEN}`, 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  })
  // A conflict means that the order's id is taken, as it is when an earlier robot has posted it.
  if (response.ok || response.status === 409) return response.json()
  throw new Error(`${method} ${path} got ${response.status}: ${await response.text()}`)
}

/**
 * @param {string} waveId
 * @param {string} instanceId
 * @returns {Promise<void>}
 */
async function orderIfAllHaveVoted(waveId, instanceId) {
  const { participants, instances } = /** @type {Wave} */ (await api('GET', `waves/${waveId}`))
  if (!instances.some(({ id, title }) => id === instanceId && title === 'Pizza vote')) return
  const state = /** @type {Record<string, string>} */ (
    await api('GET', `waves/${waveId}/gadgets/${instanceId}/state`)
  )
  const votes = participants
    .filter(({ role, isRobot }) => role !== 'viewer' && !isRobot)
    .map(({ id }) => state[id] ?? '')
  if (votes.length === 0 || !votes.every((vote) => /^[1-4]$/.test(vote))) return

  const total = votes.reduce((sum, vote) => sum + Number(vote), 0)
  await api('POST', `waves/${waveId}/messages`, {
    // The id is derived from the gadget's, and the server posts an id only once, so a repeated event orders nothing
    // more.
    id: createHash('sha256').update(`order ${instanceId}`).digest('hex').slice(0, 16),
    parent: instanceId,
    text: `Everyone has voted. Please order **${total} ${total === 1 ? 'pizza' : 'pizzas'}**.`,
  })
}

/**
 * Returns the HTTP status to answer with. The server retries the event after any status but a success.
 * @param {import('node:http').IncomingMessage} request
 * @returns {Promise<number>}
 */
async function receive(request) {
  let event
  try {
    event = webhook.verify(await buffer(request), /** @type {Record<string, string>} */ (request.headers))
  } catch {
    return 401
  }
  const { type, data } = /** @type {{ type: string, data: { waveId: string, instanceId: string } }} */ (event)
  if (type === 'state.changed') await orderIfAllHaveVoted(data.waveId, data.instanceId)
  return 204
}

createServer(async (request, response) => {
  const status = await receive(request).catch((error) => {
    console.error(error.message)
    return 500
  })
  response.writeHead(status).end()
}).listen(Number(PORT), '127.0.0.1', () =>
  console.log(`The pizza robot is listening on http://127.0.0.1:${PORT}`),
)
