import type { SharedPresence } from './bus.ts'
import type { OnlineParticipants } from './online-participants.ts'
import type { Presence } from './presence.ts'
import type { Listener } from './presence-batch.ts'

/** Three missed heartbeats. */
const SILENCE_MS = 7000

interface Neighbour {
  here: Set<string>
  /** Stand-ins for its sockets that have announced presence, by client id. */
  sockets: Map<number, Listener>
  timer: NodeJS.Timeout
}

/** Who is in a wave at the other nodes. Those of a node that falls silent are taken to have left. */
export class RemoteParticipants {
  private readonly nodes = new Map<string, Neighbour>()

  constructor(
    private readonly online: OnlineParticipants,
    private readonly presence: Presence,
  ) {}

  setHere(node: string, ids: string[]): void {
    const neighbour = this.heardFrom(node)
    const before = neighbour.here
    const after = new Set(ids)
    neighbour.here = after
    for (const id of after) if (!before.has(id)) this.online.arrive(id)
    for (const id of before) if (!after.has(id)) this.online.leave(id)
    // The withdrawal itself may have been lost.
    for (const [client, socket] of neighbour.sockets) {
      if (!after.has(socket.participantId) && neighbour.sockets.delete(client)) this.presence.withdraw(socket)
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

  private heardFrom(node: string): Neighbour {
    const neighbour = this.nodes.get(node) ?? {
      here: new Set(),
      sockets: new Map(),
      timer: setTimeout(() => {
        this.setHere(node, [])
        clearTimeout(neighbour.timer)
        this.nodes.delete(node)
      }, SILENCE_MS).unref(),
    }
    this.nodes.set(node, neighbour)
    neighbour.timer.refresh()
    return neighbour
  }
}
