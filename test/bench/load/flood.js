// Clients that write as fast as their sockets take it, and read without looking.
import { once } from 'node:events'
import { setImmediate, setTimeout } from 'node:timers/promises'
import * as encoding from 'lib0/encoding'
import { WebSocket } from 'ws'
import * as Y from 'yjs'

const { seats, keys, bytes, seconds } = JSON.parse(process.argv[2])
const end = performance.now() + 1000 * seconds

async function flood({ url, root, key }) {
  const socket = new WebSocket(url)
  await once(socket, 'open')
  socket.on('close', (code, reason) => console.error(`A flooding socket was closed with ${code}: ${reason}`))
  const doc = new Y.Doc()
  doc.on('update', (update) => {
    const frame = encoding.encode((encoder) => {
      for (const number of [0, 2]) encoding.writeVarUint(encoder, number)
      encoding.writeVarUint8Array(encoder, update)
    })
    socket.send(frame)
  })
  const [map, value] = [doc.getMap(root), 'x'.repeat(bytes)]
  for (let sent = 0; performance.now() < end && socket.readyState === socket.OPEN; sent++) {
    if (socket.bufferedAmount > 0) {
      await setTimeout(1)
      continue
    }
    doc.transact(() => {
      for (let index = 0; index < keys; index++) map.set(keys > 1 ? String(index) : key, value)
    })
    if (sent % 20 === 0) await setImmediate()
  }
}

await Promise.all(seats.map(flood))
process.exit()
