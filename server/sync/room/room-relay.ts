import type { Broadcast, Notice } from '../../../protocol/outline.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import { DELAYS } from '../commit/scheduling.ts'
import type { Bus, SharedPresence, WaveNews } from './bus.ts'
import type { OnlineParticipants } from './online-participants.ts'
import type { Presence } from './presence.ts'
import type { Listener } from './presence-batch.ts'
import { RemoteParticipants } from './remote-participants.ts'

/** A room, as far as the other nodes concern it. */
interface Local {
  readonly waveId: string
  readonly members: ReadonlySet<Listener>
  readonly online: OnlineParticipants
  readonly presence: Presence
  catchUp(head?: Head): Promise<void>
  deliver(notice: Notice, to?: string): void
  hearBroadcasts(items: Broadcast[]): void
}

/** Joins a room to the rooms that other nodes have for the same wave. */
export class RoomRelay {
  private readonly neighbours: RemoteParticipants
  private readonly stopFollowing: () => void
  private timer: NodeJS.Timeout | undefined

  constructor(
    private readonly room: Local,
    private readonly bus: Bus,
  ) {
    this.neighbours = new RemoteParticipants(room.online, room.presence)
    this.stopFollowing = bus.follow(
      room.waveId,
      (news, node) => this.hear(news, node),
      () => {
        this.introduce(true)
        room.catchUp().catch(() => {})
      },
    )
  }

  tell(news: WaveNews): void {
    this.bus.tell(this.room.waveId, news)
  }

  tellPresence(items: SharedPresence[]): void {
    if (items.length > 0) this.tell({ type: 'presence', items })
  }

  /** Also serves as this node's heartbeat. */
  sayWhoIsHere(isNew = false): void {
    const ids = [...new Set([...this.room.members].map(({ participantId }) => participantId))]
    this.tell({ type: 'here', ids, isNew })
  }

  noteOnlineChange(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined
      this.sayWhoIsHere()
    }, DELAYS.onlineRelay).unref()
  }

  close(): void {
    clearTimeout(this.timer)
    this.tell({ type: 'here', ids: [] })
    this.stopFollowing()
    this.neighbours.close()
  }

  private introduce(isNew: boolean): void {
    this.sayWhoIsHere(isNew)
    this.tellPresence(this.room.presence.local)
  }

  private hear(news: WaveNews, node: string): void {
    switch (news.type) {
      case 'changed':
        // The reconciler tries again if the database does not answer.
        return void this.room.catchUp(news.head).catch(() => {})
      case 'notice':
        return void this.room.deliver(news.notice, news.to)
      case 'broadcasts':
        return void this.room.hearBroadcasts(news.items)
      case 'presence':
        return void this.neighbours.setPresence(node, news.items)
      case 'here':
        this.neighbours.setHere(node, news.ids)
        if (news.isNew) this.introduce(false)
    }
  }
}
