// Unmodified y-websocket clients, one for each URL given, that each move a cursor five times a second.
import { WebSocket } from 'ws'
import { WebsocketProvider } from 'y-websocket'
import * as Y from 'yjs'

const PRESENCE = 1
let frames = 0

process.setMaxListeners(0)
for (const url of process.argv.slice(2)) {
  const [, server, wave, token] = /^(.*)\/(\w+)\?token=(.*)$/.exec(url)
  const provider = new WebsocketProvider(server, wave, new Y.Doc(), {
    params: { token },
    disableBc: true,
    WebSocketPolyfill: WebSocket,
  })
  await new Promise((resolve) => provider.once('sync', resolve))
  provider.ws.on('message', (bytes) => {
    if (new Uint8Array(bytes)[0] === PRESENCE) frames++
  })
  let x = 0
  setInterval(() => provider.awareness.setLocalStateField('cursor', { x: ++x, y: 2 * x }), 200)
}
process.on('message', () => process.send(frames))
process.send('ready')
