import { once } from 'node:events'
import * as decoding from 'lib0/decoding'
import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import * as Y from 'yjs'
import { frame, updateFrom } from '../../support/clients.ts'

const NOTHING = new Uint8Array()
const HEARTBEAT_BYTES = 3

let recent = []

/**
 * A person on a real socket, who speaks the stock protocol and writes their own key. They keep the updates that they
 * receive without applying them, since a thousand documents would load the machine more than any server does.
 */
export class Guest {
  doc = new Y.Doc()
  updates = []
  /** For each client id, the clock up to which the updates have been checked. */
  reached = new Map()
  presenceClock = 0

  constructor(seat) {
    this.seat = seat
    onTestFinished(() => this.leave())
  }

  /** Resolves once the wave has been downloaded. */
  async join(stateVector = Y.encodeStateVector(new Y.Doc()), backlog = Y.encodeStateAsUpdate(new Y.Doc())) {
    const { url, greeting, isDeaf, prefix = NOTHING } = this.seat
    this.socket?.removeAllListeners('message')
    this.socket = new WebSocket(url)
    await once(this.socket, 'open')
    if (isDeaf) return this
    await new Promise((resolve, reject) => {
      this.socket.on('close', (code, reason) => reject(new Error(`Closed with ${code}: ${reason}`)))
      this.socket.on('message', (bytes) => {
        const decoder = decoding.createDecoder(bytes.subarray(prefix.length))
        const type = decoding.readVarUint(decoder)
        if (type === 1 && this.presenceClock > 0 && bytes.length > HEARTBEAT_BYTES) this.send(bytes)
        if (type === 100) this.onReceipt()
        if (type !== 0) return
        const step = decoding.readVarUint(decoder)
        if (step === 0) this.send(frame(0, 1, backlog))
        else this.hear(decoding.readVarUint8Array(decoder))
        if (step === 1) resolve()
      })
      if (greeting) this.send(greeting)
      this.send(frame(0, 0, stateVector))
    })
    return this
  }

  hear(update) {
    // A crowd's copies of one frame would keep the garbage collector busy, and that would pass for latency.
    const last = recent.find((other) => other.length === update.length && Buffer.compare(other, update) === 0)
    if (!last) recent = [update, ...recent.slice(0, 15)]
    this.updates.push(last ?? update)
  }

  send(bytes) {
    this.socket.send(this.seat.prefix ? Buffer.concat([this.seat.prefix, bytes]) : bytes)
  }

  write(value, key = this.seat.key) {
    const update = updateFrom(this.doc, () => this.doc.getMap(this.seat.root).set(key, value))
    this.send(frame(0, 2, update))
  }

  /** From then on they also send back the presence that they hear, as a stock client does. */
  renewPresence() {
    this.send(frame(1, frame(1, this.doc.clientID, ++this.presenceClock, '{}')))
  }

  saved() {
    this.send(frame(100, 1))
    return new Promise((resolve) => {
      this.onReceipt = resolve
    })
  }

  leave() {
    this.socket?.terminate()
  }
}

/** One who applies what they receive. */
export class Observer extends Guest {
  hear(update) {
    Y.applyUpdate(this.doc, update)
  }
}
