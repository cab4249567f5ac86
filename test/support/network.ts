import { once } from 'node:events'
import { createServer as createHttpServer, request } from 'node:http'
import { request as secureRequest } from 'node:https'
import { connect, createServer } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { onTestFinished } from 'vitest'

async function listening(server) {
  const sockets = new Set()
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const cut = () => {
    for (const socket of sockets) socket.destroy()
    sockets.clear()
  }
  onTestFinished(() => {
    server.close()
    cut()
  })
  const { port } = server.address()
  return { port, url: `http://127.0.0.1:${port}`, cut }
}

function tie(near, far) {
  for (const [one, other] of [
    [near, far],
    [far, near],
  ])
    one.on('error', () => other.destroy())
  near.on('close', () => far.destroy())
}

/** A line to the server that can be slow on the way down, be cut, or swallow what goes up. */
export async function badLine(server, { bytesPerSecond = Number.POSITIVE_INFINITY } = {}) {
  const line = { swallowing: false }
  const proxy = createServer((near) => {
    const far = connect(server.port, '127.0.0.1')
    tie(near, far)
    near.on('data', (bytes) => line.swallowing || far.write(bytes))
    far.on('end', () => near.end())
    far.on('data', (bytes) => {
      near.write(bytes)
      far.pause()
      setTimeout(() => far.resume(), (1000 * bytes.length) / bytesPerSecond)
    })
  })
  return Object.assign(line, await listening(proxy))
}

/** A line whose connections share one rate each way, and take `openingMs` to open. */
export async function mobileLine(server, { bitsPerSecond, roundTripMs, openingMs }) {
  const busyUntil = { up: 0, down: 0 }
  const carry = (from, to, way, notBefore) => {
    let arrived = Promise.resolve()
    const later = (length, deliver) => {
      busyUntil[way] = Math.max(busyUntil[way], performance.now()) + (8000 * length) / bitsPerSecond
      const due = Math.max(busyUntil[way], notBefore) + roundTripMs / 2
      arrived = arrived
        .then(() => (due > performance.now() ? sleep(due - performance.now()) : undefined))
        .then(deliver)
    }
    from.on('data', (bytes) => {
      for (let start = 0; start < bytes.length; start += 4096) {
        const packet = bytes.subarray(start, start + 4096)
        later(packet.length, () => to.write(packet))
      }
    })
    from.on('close', () => later(0, () => to.end()))
  }
  return listening(
    createServer({ noDelay: true }, (near) => {
      const far = connect({ port: server.port, host: '127.0.0.1', noDelay: true }).on('error', () => {})
      carry(near, far, 'up', performance.now() + openingMs)
      carry(far, near, 'down', 0)
    }),
  )
}

/** A reverse proxy that serves nothing outside a prefix, and takes the prefix off or leaves it on. */
export async function subPathProxy(prefix, { strip }) {
  const route = { upstream: 0, strays: [] }
  const forward = (incoming) => {
    if (!incoming.url.startsWith(`${prefix}/`)) route.strays.push(incoming.url)
    const path = strip ? incoming.url.slice(prefix.length) : incoming.url
    // Like nginx by default, it names its upstream in the Host header.
    const headers = { ...incoming.headers, host: `127.0.0.1:${route.upstream}` }
    return request({
      host: '127.0.0.1',
      port: route.upstream,
      method: incoming.method,
      path,
      headers,
      agent: false,
    })
  }
  const proxy = createHttpServer((incoming, outgoing) => {
    const upstream = forward(incoming).on('error', () => outgoing.destroy())
    incoming
      .pipe(upstream)
      .on('response', (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)))
  })
  proxy.on('upgrade', (incoming, near) => {
    const upstream = forward(incoming).on('error', () => near.destroy())
    upstream.end().on('upgrade', ({ headers }, far, head) => {
      const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
      near.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`)
      near.write(head)
      tie(near, far)
      near.pipe(far).pipe(near)
    })
  })
  return Object.assign(route, await listening(proxy))
}

/** Another site, on this machine, that notes every request it gets. A path's answer is a body or a handler. */
export async function otherSite(answers = {}) {
  const requests = []
  const site = createHttpServer((request, response) => {
    requests.push(request.url)
    const answer = answers[request.url.replace(/\?.*/, '')] ?? ''
    if (typeof answer === 'function') answer(request, response)
    else
      response
        .writeHead(200, { 'Content-Type': 'text/plain', 'Access-Control-Allow-Origin': '*' })
        .end(answer)
  })
  site.on('upgrade', ({ url }, socket) => requests.push(url) && socket.destroy())
  return { requests, ...(await listening(site)) }
}

/** A request with just these headers, whose answer comes as it was sent. `fetch` adds some, and decompresses. */
export async function plainRequest(url, headers = {}, { body = undefined, ...options } = {}) {
  const send = url.startsWith('https:') ? secureRequest : request
  const [answer] = await once(send(url, { headers, agent: false, ...options }).end(body), 'response')
  return { status: answer.statusCode, headers: answer.headers, body: await buffer(answer) }
}
