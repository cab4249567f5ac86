import type { SharedPresence } from './bus.ts'
import type { OnlineParticipants } from './online-participants.ts'
import type { Presence } from './presence.ts'
import type { PresenceSocket } from './presence-batch.ts'

/** Three missed heartbeats. */
const NODE_TIMEOUT_MS = 7000

interface RemoteNode {
  here: Set<string>
  /** Placeholders for its sockets that have announced presence, by client id. */
  sockets: Map<number, PresenceSocket>
  timer: NodeJS.Timeout
}

/** Who has a wave open on the other nodes. If a node times out, its participants count as having left. */
export class RemoteParticipants {
  private readonly nodes = new Map<string, RemoteNode>()

  constructor(
    private readonly online: OnlineParticipants,
    private readonly presence: Presence,
  ) {}

  setHere(node: string, ids: string[]): void {
    const remote = this.heardFrom(node)
    const before = remote.here
    const after = new Set(ids)
    remote.here = after
    for (const id of after) if (!before.has(id)) this.online.arrive(id)
    for (const id of before) if (!after.has(id)) this.online.leave(id)
    // The withdrawal itself may have been lost.
    for (const [client, socket] of remote.sockets) {
      if (!after.has(socket.participantId) && remote.sockets.delete(client)) this.presence.withdraw(socket)
    }
  }

  setPresence(node: string, items: SharedPresence[]): void {
    const { sockets } = this.heardFrom(node)
    for (const [client, participantId, json] of items) {
      const socket = sockets.get(client) ?? { participantId, clientId: client, isRemote: true, send() {} }
      sockets.set(client, socket)
      if (json !== 'null') this.presence.enter({ client, source: socket, json })
      else if (sockets.delete(client)) this.presence.withdraw(socket)
    }
  }

  close(): void {
    for (const { timer } of this.nodes.values()) clearTimeout(timer)
  }

  private heardFrom(node: string): RemoteNode {
    const remote = this.nodes.get(node) ?? {
      here: new Set(),
      sockets: new Map(),
      timer: setTimeout(() => {
        this.setHere(node, [])
        clearTimeout(remote.timer)
        this.nodes.delete(node)
      }, NODE_TIMEOUT_MS).unref(),
    }
    this.nodes.set(node, remote)
    remote.timer.refresh()
    return remote
  }
}
