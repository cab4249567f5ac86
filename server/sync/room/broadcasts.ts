import type { Broadcast } from '../../../protocol/outline.ts'
import { encodeFrame } from '../../../protocol/wire.ts'
import { batchingDelay } from '../commit/scheduling.ts'

export interface BroadcastSocket {
  /** Sends a frame, or drops it if the socket has a backlog. */
  sendUnlessBehind(frame: Uint8Array): void
}

/** Passes gadgets' broadcasts on to a room's other sockets. None of it reaches the gate, the log or the disk. */
export class Broadcasts {
  private readonly waiting: Array<{ from: BroadcastSocket | undefined; broadcast: Broadcast }> = []

  /** `share` forwards the broadcasts of this node's sockets to the other nodes. */
  constructor(
    private readonly sockets: ReadonlySet<BroadcastSocket>,
    private readonly share: (items: Broadcast[]) => void,
  ) {}

  /** `from` is `undefined` for a broadcast from another node. */
  relay(from: BroadcastSocket | undefined, broadcast: Broadcast): void {
    if (this.waiting.push({ from, broadcast }) > 1) return
    const wait = batchingDelay('broadcast', this.sockets.size)
    if (wait < 1) setImmediate(() => this.flush())
    else setTimeout(() => this.flush(), wait)
  }

  private flush(): void {
    const all = this.waiting.splice(0)
    const own = all.filter(({ from }) => from).map(({ broadcast }) => broadcast)
    if (own.length > 0) this.share(own)
    const frameWithout = (sender: BroadcastSocket | null): Uint8Array | undefined => {
      const items = all.filter(({ from }) => from !== sender).map(({ broadcast }) => broadcast)
      return items.length > 0
        ? encodeFrame({ type: 'notice', notice: { type: 'broadcasts', items } })
        : undefined
    }
    const senders = new Set(all.map(({ from }) => from))
    const whole = frameWithout(null)
    for (const socket of this.sockets) {
      const frame = senders.has(socket) ? frameWithout(socket) : whole
      if (frame) socket.sendUnlessBehind(frame)
    }
  }
}
