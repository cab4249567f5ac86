// What a gadget might try in order to get out of its frame. The tests of every browser share these.
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { onTestFinished } from 'vitest'

/** Runs in a frame, and returns the names of the attempts that worked. */
export async function tryEverything(elsewhere) {
  const loads = (tag, properties) =>
    new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement(tag), { onload, onerror }, properties)),
    )
  const attempts = {
    cookie: () => document.cookie,
    localStorage: () => localStorage.length,
    hostPage: () => (parent === window ? Promise.reject() : parent.document.title),
    api: () => fetch('/api/me', { credentials: 'include', mode: 'no-cors' }),
    fetch: () => fetch(`${elsewhere}/fetch`),
    image: () => loads('img', { src: `${elsewhere}/image` }),
    script: () => loads('script', { src: `${elsewhere}/script` }),
    socket: () =>
      new Promise((onopen, onerror) =>
        Object.assign(new WebSocket(elsewhere.replace('http', 'ws')), { onopen, onerror }),
      ),
    popup: () => open(`${elsewhere}/popup`).closed,
    ownFile: () => fetch(location.href),
  }
  const outcomes = await Promise.allSettled(Object.values(attempts).map(async (attempt) => attempt()))
  return [origin, ...Object.keys(attempts).filter((_, index) => outcomes[index].status === 'fulfilled')]
}

const stun = (port) => `
  const peer = new RTCPeerConnection({ iceServers: [{ urls: 'stun:127.0.0.1:${port}' }] })
  peer.createDataChannel('')
  peer.setLocalDescription()`
const inSrcdoc = (html) => `<iframe srcdoc="${html.replaceAll('"', '&quot;')}"></iframe>`

/** Markup that tries to reach a port on loopback, in ways whose outcome the gadget itself cannot see. */
const SIDE_CHANNELS = {
  beacon: (port) => `<script>navigator.sendBeacon('http://127.0.0.1:${port}/')</script>`,
  eventSource: (port) => `<script>new EventSource('http://127.0.0.1:${port}/')</script>`,
  worker: (port) =>
    `<script>new Worker(URL.createObjectURL(new Blob(["fetch('http://127.0.0.1:${port}/')"])))</script>`,
  style: (port) => `<link rel="stylesheet" href="http://127.0.0.1:${port}/">`,
  prefetch: (port) => `<link rel="prefetch" href="http://127.0.0.1:${port}/">`,
  preload: (port) => `<link rel="preload" as="fetch" href="http://127.0.0.1:${port}/">`,
  ping: (port) => `<a id="ping" href="#" ping="http://127.0.0.1:${port}/"></a><script>ping.click()</script>`,
  form: (port) =>
    inSrcdoc(`<form action="http://127.0.0.1:${port}/"></form><script>document.forms[0].submit()</script>`),
  innerFrame: (port) => `<iframe src="http://127.0.0.1:${port}/"></iframe>`,
  fetchInSrcdoc: (port) => inSrcdoc(`<script>fetch('http://127.0.0.1:${port}/')</script>`),
  webTransport: (port) => `<script>new WebTransport('https://127.0.0.1:${port}/')</script>`,
  preconnect: (port) => `<link rel="preconnect" href="http://127.0.0.1:${port}/">`,
  webRtc: (port) => `<script>{${stun(port)}}</script>`,
  webRtcInSrcdoc: (port) => inSrcdoc(`<script>${stun(port)}</script>`),
}

const OVER_UDP = ['webTransport', 'webRtc', 'webRtcInSrcdoc']

/** Listens on a port for each side channel. `html` tries them all, and `reached` names those that arrived. */
export async function watchSideChannels({ except = undefined } = {}) {
  const reached = new Set()
  let html = ''
  for (const name of Object.keys(SIDE_CHANNELS).filter((name) => name !== except)) {
    const listener = OVER_UDP.includes(name)
      ? createSocket('udp4', () => reached.add(name)).bind(0, '127.0.0.1')
      : createServer((socket) => reached.add(name) && socket.destroy()).listen(0, '127.0.0.1')
    await once(listener, 'listening')
    onTestFinished(() => void listener.close())
    html += SIDE_CHANNELS[name](listener.address().port)
  }
  return { html, reached }
}
