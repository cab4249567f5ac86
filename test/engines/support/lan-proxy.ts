import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { connect } from 'node:net'
import { LAN_NAME } from '../../support/shared-browser.ts'

/** The port and path on loopback that a URL stands for, if it stands for any. */
function targetOf(url) {
  const { hostname, port, pathname, search } = new URL(url, 'http://unknown')
  return hostname === LAN_NAME && port ? { host: '127.0.0.1', port, path: pathname + search } : undefined
}

/** Joins a client to a target. `begin` writes what must come before their own bytes. */
function tunnel(client, target, begin) {
  client.on('error', () => {})
  if (!target) return void client.end('HTTP/1.1 403 Forbidden\r\n\r\n')
  const origin = connect(Number(target.port), target.host, () => {
    begin(origin)
    client.pipe(origin).pipe(client)
  })
  origin.on('error', () => client.destroy())
  client.on('close', () => origin.destroy())
}

/**
 * An HTTP proxy that leads `LAN_NAME` to loopback and refuses every other name. WebKit has no other way to be given a
 * name, and whatever a browser would fetch for itself stops here.
 */
export async function startLanProxy() {
  const proxy = createServer((incoming, outgoing) => {
    const target = targetOf(incoming.url)
    if (!target) return void outgoing.writeHead(403).end()
    const upstream = request({ ...target, method: incoming.method, headers: incoming.headers, agent: false })
    upstream.on('error', () => outgoing.destroy())
    upstream.on('response', (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)))
    incoming.pipe(upstream)
  })
  // Firefox asks for a tunnel for a WebSocket, and WebKit sends its handshake as it would any request.
  proxy.on('connect', ({ url }, client) =>
    tunnel(client, targetOf(`http://${url}`), () => client.write('HTTP/1.1 200 OK\r\n\r\n')),
  )
  proxy.on('upgrade', ({ url, headers }, client) => {
    const target = targetOf(url)
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
    tunnel(client, target, (origin) => origin.write(`GET ${target.path} HTTP/1.1\r\n${lines.join('')}\r\n`))
  })
  // A browser may reuse a connection just as an idle timeout would close it.
  proxy.keepAliveTimeout = 0
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  return {
    port: proxy.address().port,
    stop() {
      proxy.close()
      proxy.closeAllConnections()
    },
  }
}
