import { once } from 'node:events'
import { createServer as createHttpServer, request } from 'node:http'
import { request as secureRequest } from 'node:https'
import { connect, createServer } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { onTestFinished } from 'vitest'

/** Listens on a free port until the test ends. `cut` destroys the connections that are open. */
async function listenOnLoopback(server) {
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

function closeTogether(client, origin) {
  client.on('error', () => origin.destroy())
  origin.on('error', () => client.destroy())
  client.on('close', () => origin.destroy())
}

/** A TCP proxy to the server that can slow downloads, `cut` its connections, or drop uploads while it is `swallowing`. */
export async function badLine(server, { bytesPerSecond = Number.POSITIVE_INFINITY } = {}) {
  const line = { swallowing: false }
  const proxy = createServer((client) => {
    const origin = connect(server.port, '127.0.0.1')
    closeTogether(client, origin)
    client.on('data', (bytes) => line.swallowing || origin.write(bytes))
    origin.on('end', () => client.end())
    origin.on('data', (bytes) => {
      client.write(bytes)
      origin.pause()
      setTimeout(() => origin.resume(), (1000 * bytes.length) / bytesPerSecond)
    })
  })
  return Object.assign(line, await listenOnLoopback(proxy))
}

/**
 * A TCP proxy like a mobile network: its connections share one bandwidth each way, and take `openingMs` to open.
 * `traffic` has the requests that the server was sent and the bytes that it sent back, with headers and WebSocket messages.
 */
export async function mobileLine(server, { bitsPerSecond, roundTripMs, openingMs }) {
  const traffic = { requests: [], bytesDown: 0 }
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
  const proxy = createServer({ noDelay: true }, (client) => {
    const origin = connect({ port: server.port, host: '127.0.0.1', noDelay: true }).on('error', () => {})
    carry(client, origin, 'up', performance.now() + openingMs)
    carry(origin, client, 'down', 0)
    client.on('data', (bytes) => {
      // Browsers do not pipeline, so a request always starts a chunk.
      const requestLine = /^([A-Z]+ \S+) HTTP\/1\.1\r\n/.exec(bytes.toString('latin1'))
      if (requestLine) traffic.requests.push(requestLine[1])
    })
    origin.on('data', (bytes) => {
      traffic.bytesDown += bytes.length
    })
  })
  return { traffic, ...(await listenOnLoopback(proxy)) }
}

/** A reverse proxy under a path prefix, which it may `strip`. Requests outside the prefix are listed in `strays`. */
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
  proxy.on('upgrade', (incoming, client) => {
    const upstream = forward(incoming).on('error', () => client.destroy())
    upstream.end().on('upgrade', ({ headers }, origin, head) => {
      const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
      client.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`)
      client.write(head)
      closeTogether(client, origin)
      client.pipe(origin).pipe(client)
    })
  })
  return Object.assign(route, await listenOnLoopback(proxy))
}

/** Another site, on this machine, that records every request. `answers` maps a path to a body or a handler. */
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
  return { requests, ...(await listenOnLoopback(site)) }
}

/** Sends just these headers, and returns the body as it was sent. `fetch` would add headers and decompress. */
export async function plainRequest(url, headers = {}, { body = undefined, ...options } = {}) {
  const send = url.startsWith('https:') ? secureRequest : request
  const [answer] = await once(send(url, { headers, agent: false, ...options }).end(body), 'response')
  return { status: answer.statusCode, headers: answer.headers, body: await buffer(answer) }
}
