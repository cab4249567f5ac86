// The least that any server must do for a crowd: read each frame, and once a tick write one frame to each socket.
// It decodes, checks and stores nothing, so what it sends is as long as an update but is not one.
import { Sender, WebSocketServer } from 'ws'

const { HOST, PORT, TICK_MS } = process.env
const rooms = new Map()

const server = new WebSocketServer({ host: HOST, port: Number(PORT) }, () => console.log('running'))
server.on('connection', (socket, { url, socket: tcp }) => {
  if (!rooms.has(url)) rooms.set(url, { sockets: [], received: [] })
  const { sockets, received } = rooms.get(url)
  sockets.push(tcp)
  socket.on('message', (bytes) => received.push(bytes))
})

setInterval(() => {
  for (const { sockets, received } of rooms.values()) {
    if (received.length === 0) continue
    const frame = Buffer.concat(Sender.frame(Buffer.concat(received.splice(0)), { fin: true, opcode: 2 }))
    for (const tcp of sockets) tcp.write(frame)
  }
}, Number(TICK_MS))
