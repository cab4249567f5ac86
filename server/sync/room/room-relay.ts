import type { Broadcast, Notice } from '../../../protocol/outline.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import { DELAYS } from '../commit/scheduling.ts'
import type { Bus, SharedPresence, WaveBusMessage } from './bus.ts'
import type { OnlineParticipants } from './online-participants.ts'
import type { Presence } from './presence.ts'
import type { PresenceSocket } from './presence-batch.ts'
import { RemoteParticipants } from './remote-participants.ts'

/** The part of a room that the relay needs. */
interface RelayedRoom {
  readonly waveId: string
  readonly members: ReadonlySet<PresenceSocket>
  readonly online: OnlineParticipants
  readonly presence: Presence
  catchUp(head?: Head): Promise<void>
  deliver(notice: Notice, to?: string): void
  receiveBroadcasts(items: Broadcast[]): void
}

/** Connects a room, over the bus, to the rooms that other nodes have for the same wave. */
export class RoomRelay {
  private readonly remote: RemoteParticipants
  private readonly unsubscribe: () => void
  private timer: NodeJS.Timeout | undefined

  constructor(
    private readonly room: RelayedRoom,
    private readonly bus: Bus,
  ) {
    this.remote = new RemoteParticipants(room.online, room.presence)
    this.unsubscribe = bus.subscribe(
      room.waveId,
      (message, node) => this.handle(message, node),
      () => {
        this.introduce(true)
        room.catchUp().catch(() => {})
      },
    )
  }

  send(message: WaveBusMessage): void {
    this.bus.send(this.room.waveId, message)
  }

  sendPresence(items: SharedPresence[]): void {
    if (items.length > 0) this.send({ type: 'presence', items })
  }

  /** Also serves as this node's heartbeat. */
  sendOnlineIds(isNew = false): void {
    const ids = [...new Set([...this.room.members].map(({ participantId }) => participantId))]
    this.send({ type: 'here', ids, isNew })
  }

  noteOnlineChange(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined
      this.sendOnlineIds()
    }, DELAYS.onlineRelay).unref()
  }

  close(): void {
    clearTimeout(this.timer)
    this.send({ type: 'here', ids: [] })
    this.unsubscribe()
    this.remote.close()
  }

  private introduce(isNew: boolean): void {
    this.sendOnlineIds(isNew)
    this.sendPresence(this.room.presence.local)
  }

  private handle(message: WaveBusMessage, node: string): void {
    switch (message.type) {
      case 'changed':
        // The reconciler tries again if the database does not answer.
        return void this.room.catchUp(message.head).catch(() => {})
      case 'notice':
        return void this.room.deliver(message.notice, message.to)
      case 'broadcasts':
        return void this.room.receiveBroadcasts(message.items)
      case 'presence':
        return void this.remote.setPresence(node, message.items)
      case 'here':
        this.remote.setHere(node, message.ids)
        if (message.isNew) this.introduce(false)
    }
  }
}
