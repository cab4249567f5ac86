import type { Notice } from '../../../protocol/outline.ts'
import type { Events } from '../../base/events.ts'
import type { Store } from '../../storage/store.ts'
import type { CommittedWave } from '../commit/committed-wave.ts'
import { noSuchWave } from '../gate/roster.ts'
import { ShuttingDown, signedOut } from './closing.ts'
import type { RoomContext, RoomEvents } from './room.ts'
import { Room } from './room.ts'

interface Slot {
  room: Promise<Room>
  users: number
  idleTimer?: NodeJS.Timeout
}

/** The waves that are in memory. Concurrent callers share one load, and a wave is unloaded once it has been idle. */
export class Rooms {
  readonly events: Events<RoomEvents>
  private readonly slots = new Map<string, Slot>()
  private stopped = false

  constructor(
    private readonly context: RoomContext,
    private readonly idleMs: number,
  ) {
    this.events = context.events
    context.bus.subscribeToAll((message) => {
      if (message.type === 'signOut') void this.closeSessions(message.sessionIds)
    })
  }

  get size(): number {
    return this.slots.size
  }

  /** Opens a wave that has just been built, with the document that its builder has, so that it need not be read again. */
  async adopt(waveId: string, built: CommittedWave): Promise<void> {
    if (!this.stopped && !this.slots.has(waveId)) this.load(waveId, built)
    await this.use(waveId, () => {})
  }

  /** Keeps a wave in memory until `work` is done and all that it submitted is settled. */
  async use<T>(waveId: string, work: (room: Room) => T | Promise<T>): Promise<T> {
    if (this.stopped) throw new ShuttingDown()
    const slot = this.slots.get(waveId) ?? this.load(waveId)
    slot.users++
    clearTimeout(slot.idleTimer)
    const room = await slot.room
    try {
      await room.catchUp()
      return await work(room)
    } finally {
      void room.sequencer.drain().then(() => {
        if (--slot.users > 0 || this.slots.get(waveId) !== slot) return
        // A sweep does not count as a user, but must reach the log before the wave is unloaded and read from it again.
        const closeIfIdle = (): unknown =>
          room.sequencer.isIdle ? room.close(new ShuttingDown()) : slot.idleTimer?.refresh()
        slot.idleTimer = setTimeout(closeIfIdle, this.idleMs)
      })
    }
  }

  /**
   * Changes a wave's title, people or instances in one database transaction. Sockets obey the change when it resolves.
   * `change` must use the store that it is given. A change that also writes to the log needs `Room.transact`.
   */
  async changeRoster<Result>(waveId: string, change: (store: Store) => Promise<Result>): Promise<Result> {
    const result = await this.context.store.transaction(undefined, async (store) => {
      if (!(await store.waves.revise(waveId))) throw noSuchWave()
      return change(store)
    })
    await this.announceRoster(waveId)
    return result
  }

  /** Makes a wave obey a change that is already stored. It is for changes to many waves at once, such as a new name. */
  async refresh(waveId: string): Promise<void> {
    if (this.context.store.isShared) await this.context.store.waves.revise(waveId)
    await this.announceRoster(waveId)
  }

  /** Emits `rosterChanged`. Call it for people whom `changeRoster` cannot know of: those who have just left a wave. */
  reportRosterChange(participantIds: string[]): void {
    this.events.emit('rosterChanged', { participantIds })
  }

  /** Sends a notice to one participant's open pages of a wave, on every node, without loading the wave. */
  async notify(waveId: string, participantId: string, notice: Notice): Promise<void> {
    const room = await this.ifLoaded(waveId)
    room?.deliver(notice, participantId)
    this.context.bus.send(waveId, { type: 'notice', notice, to: participantId })
  }

  /** Closes the sockets of sessions that have ended, on every node. */
  signOut(sessionIds: string[]): Promise<void> {
    this.context.bus.sendToAll({ type: 'signOut', sessionIds })
    return this.closeSessions(sessionIds)
  }

  /** Like `signOut`, for this node only. */
  async closeSessions(sessionIds: string[]): Promise<void> {
    this.events.emit('sessionsEnded', { sessionIds })
    for (const room of await this.loaded()) {
      for (const member of room.members) {
        if (sessionIds.includes(member.sessionId)) member.close(signedOut())
      }
    }
  }

  async stop(): Promise<void> {
    this.stopped = true
    const rooms = await this.loaded()
    await Promise.all(rooms.map((room) => room.drain()))
    for (const room of rooms) room.close(new ShuttingDown())
  }

  async loaded(): Promise<Room[]> {
    const results = await Promise.allSettled([...this.slots.values()].map(({ room }) => room))
    return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []))
  }

  private async ifLoaded(waveId: string): Promise<Room | undefined> {
    return this.slots.get(waveId)?.room.catch(() => undefined)
  }

  private async announceRoster(waveId: string): Promise<void> {
    const { store, bus } = this.context
    const room = await this.ifLoaded(waveId)
    bus.send(waveId, { type: 'changed' })
    await room?.refresh()
    const participants = room?.roster.outline.participants ?? (await store.waves.participantsOf(waveId))
    this.reportRosterChange(participants.map(({ id }) => id))
  }

  /** A load that fails leaves nothing behind, so the next caller tries again. */
  private load(waveId: string, built?: CommittedWave): Slot {
    const forget = (): void => this.forget(waveId, slot)
    const slot: Slot = { room: Room.open(waveId, this.context, forget, built), users: 0 }
    slot.room.catch(forget)
    this.slots.set(waveId, slot)
    return slot
  }

  private forget(waveId: string, slot: Slot): void {
    clearTimeout(slot.idleTimer)
    if (this.slots.get(waveId) === slot) this.slots.delete(waveId)
  }
}
