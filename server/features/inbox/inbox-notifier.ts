import type { Bus } from '../../sync/room/bus.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { Connection } from '../../sync/socket/connection.ts'

/** The page tells this frame from a heartbeat by its length. */
const CHANGED = new Uint8Array([1])

/** The sockets of open inboxes. They carry no data, only a signal that the inbox should be fetched again. */
export class InboxNotifier {
  private readonly connections = new Map<string, Set<Connection>>()

  constructor(
    rooms: Rooms,
    private readonly bus: Bus,
  ) {
    rooms.events.on('rosterChanged', ({ participantIds }) => this.notify(participantIds))
    bus.subscribeToAll((message) => {
      if (message.type === 'ring') this.notifyHere(message.participantIds)
    })
  }

  get socketCount(): number {
    return [...this.connections.values()].reduce((sum, { size }) => sum + size, 0)
  }

  add(participantId: string, connection: Connection): void {
    const own = this.connections.get(participantId) ?? new Set()
    this.connections.set(participantId, own.add(connection))
    // The inbox may have changed while the page had no socket.
    connection.send(CHANGED)
    connection.listen(
      () => {},
      () => {
        own.delete(connection)
        if (own.size === 0) this.connections.delete(participantId)
      },
    )
  }

  /** Reaches their open inboxes on every node. */
  notify(participantIds: string[]): void {
    this.notifyHere(participantIds)
    this.bus.sendToAll({ type: 'ring', participantIds })
  }

  private notifyHere(participantIds: string[]): void {
    for (const id of participantIds)
      for (const connection of this.connections.get(id) ?? []) connection.send(CHANGED)
  }
}
