import { once } from 'node:events'
import * as decoding from 'lib0/decoding'
import * as encoding from 'lib0/encoding'
import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import { WebsocketProvider } from 'y-websocket'
import * as Y from 'yjs'

// Each provider listens for the process's exit, and some tests have hundreds.
process.setMaxListeners(0)

/** An unmodified y-websocket client, set up as the sync reference shows. */
export function stockClient(wave, who, { doc = new Y.Doc(), url = wave.server.url, connect = true } = {}) {
  const provider = new WebsocketProvider(`${url.replace('http', 'ws')}/sync`, wave.id, doc, {
    params: { token: who.token },
    disableBc: true,
    WebSocketPolyfill: WebSocket,
    connect,
  })
  const closes = []
  provider.on('connection-close', (event) => closes.push(event?.code))
  const client = {
    doc,
    provider,
    closes,
    refusal: new Promise((resolve) => provider.once('closed', resolve)),
    set: (instance, key, value) => doc.getMap(instance.root).set(key, value),
    get: (instance, key) => doc.getMap(instance.root).get(key),
    state: (instance) => stateOf(doc, instance.root),
    present: () =>
      [...provider.awareness.getStates().values()].flatMap(({ user }) => user?.name ?? []).sort(),
    synced: () =>
      new Promise((resolve) =>
        provider.synced ? resolve(client) : provider.once('sync', () => resolve(client)),
      ),
    leave() {
      provider.destroy()
      provider.awareness.destroy()
    },
  }
  onTestFinished(client.leave)
  return client
}

export function joined(wave, who, options = {}) {
  return stockClient(wave, who, options).synced()
}

export function stateOf(doc, root) {
  return Object.fromEntries([...doc.getMap(root)].filter(([, value]) => value !== null))
}

/** Encodes a WebSocket message from numbers and byte strings. It shares no code with the server, so that it checks it. */
export function frame(...parts) {
  return encoding.encode((encoder) => {
    for (const part of parts) {
      if (typeof part === 'number') encoding.writeVarUint(encoder, part)
      else encoding.writeVarUint8Array(encoder, typeof part === 'string' ? Buffer.from(part) : part)
    }
  })
}

/** The update that `edit` makes in a document. */
export function updateFrom(doc, edit) {
  let update: Uint8Array
  doc.once('update', (bytes) => {
    update = bytes
  })
  doc.transact(edit)
  return update
}

/** A client on a bare WebSocket, which sends whatever it is given, valid or not. */
export async function rawClient(
  wave,
  who,
  { query = `token=${who.token}`, headers = {}, handshake = true } = {},
) {
  const socket = new WebSocket(`${wave.server.url.replace('http', 'ws')}/sync/${wave.id}?${query}`, {
    headers,
  })
  onTestFinished(() => socket.terminate())
  const doc = new Y.Doc()
  const receipts = new Map()
  const notices = []
  const closed = new Promise((resolve) =>
    socket.on('close', (code, reason) => resolve({ code, reason: `${reason}` })),
  )
  socket.on('error', () => {})
  socket.on('message', (bytes) => {
    const decoder = decoding.createDecoder(bytes)
    const type = decoding.readVarUint(decoder)
    if (type === 0 && decoding.readVarUint(decoder) > 0)
      Y.applyUpdate(doc, decoding.readVarUint8Array(decoder))
    if (type === 100) receipts.get(decoding.readVarUint(decoder))('saved')
    if (type === 101) notices.push(JSON.parse(decoding.readVarString(decoder)))
  })
  await once(socket, 'open')

  const client = {
    socket,
    doc,
    notices,
    closed,
    /** Resolves with "saved" when all that was sent is on disk, or with how the socket was closed. */
    outcome() {
      const ticket = receipts.size + 1
      socket.send(frame(100, ticket))
      return Promise.race([new Promise((resolve) => receipts.set(ticket, resolve)), closed])
    },
    send(update) {
      socket.send(frame(0, 2, update))
      return client.outcome()
    },
    edit: (instance, edit) => client.send(updateFrom(doc, () => edit(doc.getMap(instance.root)))),
    set: (instance, key, value) => client.edit(instance, (map) => map.set(key, value)),
  }
  if (handshake) {
    socket.send(frame(0, 0, Y.encodeStateVector(doc)))
    socket.send(frame(0, 1, Y.encodeStateAsUpdate(doc)))
    await client.outcome()
  }
  return client
}
