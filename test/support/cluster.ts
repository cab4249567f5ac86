import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { onTestFinished } from 'vitest'
import { serverProcess } from './server.ts'
import { freePort, scratchDatabase, startRedis } from './services.ts'

/** A round-robin TCP load balancer, with no sticky sessions. It skips a node that is down. */
async function loadBalancer(ports) {
  let turn = 0
  const sockets = new Set()
  const track = (socket) =>
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket))) && socket
  const balancer = createServer(async (client) => {
    track(client)
    for (const _ of ports) {
      const node = track(connect(ports[turn++ % ports.length], '127.0.0.1'))
      if (!(await once(node, 'connect').catch(() => false))) continue
      client.on('close', () => node.destroy()).pipe(node)
      return void node.on('close', () => client.end()).pipe(client)
    }
    client.destroy()
  })
  await once(balancer.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    balancer.close()
    for (const socket of sockets) socket.destroy()
  })
  return { url: `http://127.0.0.1:${balancer.address().port}` }
}

/** Two nodes, each a process with a folder of its own, started at once on an empty database. */
export async function cluster({ postgres = undefined, flags = ['--no-rate-limits'] } = {}) {
  const [database, redis] = await Promise.all([scratchDatabase(postgres), startRedis()])
  onTestFinished(() => redis.stop())
  const ports = [await freePort(), await freePort()]
  const start = (port) =>
    serverProcess({ port, flags: ['--database-url', `${database}`, '--redis-url', redis.url, ...flags] })
  const nodes = await Promise.all(ports.map(start))
  return {
    database,
    redis,
    nodes,
    front: await loadBalancer(ports),
    async restart(index, signal) {
      const { code } = await nodes[index].kill(signal)
      nodes[index] = await start(ports[index])
      return code
    },
  }
}

/**
 * A TCP proxy to a service on loopback, which can stop forwarding without closing anything, as a firewall or a failed
 * machine does. A connection that has been silenced stays so.
 */
export async function silenceable(service) {
  const url = new URL(service)
  const port = Number(url.port)
  const sockets = new Set()
  let isForwarding = true
  const proxy = createServer({ allowHalfOpen: true }, (client) => {
    sockets.add(client.on('error', () => {}))
    if (!isForwarding) return
    const server = connect(port, '127.0.0.1').on('error', () => {})
    sockets.add(server)
    client.pipe(server).pipe(client)
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    proxy.close()
    for (const socket of sockets) socket.destroy()
  })
  url.port = proxy.address().port
  return {
    url,
    /** Silences the connections that are open and, with `forGood`, new ones until `resume`. */
    silence({ forGood = false } = {}) {
      isForwarding = !forGood
      for (const socket of sockets) socket.unpipe().pause()
    },
    resume() {
      isForwarding = true
    },
  }
}
