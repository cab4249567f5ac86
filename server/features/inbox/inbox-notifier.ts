import type { Bus } from '../../sync/room/bus.ts'
import type { Connection } from '../../sync/socket/connection.ts'

/** Any frame would do but the heartbeat, which is longer. */
const RING = new Uint8Array([1])

interface Doorbell {
  sessionId: string
  connection: Connection
}

/** The sockets of open inboxes. They carry nothing but word that the inbox is worth fetching again. */
export class InboxNotifier {
  private readonly byParticipant = new Map<string, Set<Doorbell>>()

  constructor(private readonly bus: Bus) {}

  get sessionIds(): string[] {
    return [...this.byParticipant.values()].flatMap((inboxNotifier) =>
      [...inboxNotifier].map(({ sessionId }) => sessionId),
    )
  }

  add(participantId: string, doorbell: Doorbell): void {
    const inboxNotifier = this.byParticipant.get(participantId) ?? new Set()
    this.byParticipant.set(participantId, inboxNotifier.add(doorbell))
    // Whatever happened while the page had no socket is news too.
    doorbell.connection.send(RING)
    doorbell.connection.listen(
      () => {},
      () =>
        inboxNotifier.delete(doorbell) &&
        inboxNotifier.size === 0 &&
        this.byParticipant.delete(participantId),
    )
  }

  ring(people: Iterable<string>): void {
    const participantIds = [...people]
    this.ringHere(participantIds)
    this.bus.tellAll({ type: 'ring', participantIds })
  }

  /** The same for the sockets at this node. */
  ringHere(participantIds: string[]): void {
    for (const id of participantIds) {
      for (const { connection } of this.byParticipant.get(id) ?? []) connection.send(RING)
    }
  }

  /** Closes those of some sessions, or all. */
  close(cause: Error, sessionIds?: string[]): void {
    for (const inboxNotifier of this.byParticipant.values()) {
      for (const { sessionId, connection } of inboxNotifier)
        if (sessionIds?.includes(sessionId) ?? true) connection.close(cause)
    }
  }
}
