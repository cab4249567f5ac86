import type { Notice } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { ShuttingDown } from '../socket/connection.ts'
import type { SyncContext } from './context.ts'
import { Room } from './room.ts'

interface Slot {
  room: Promise<Room>
  users: number
  idleTimer?: NodeJS.Timeout
}

/** The waves that are in memory. Each is loaded once however many ask, and leaves when nobody needs it. */
export class Rooms {
  private readonly slots = new Map<string, Slot>()
  private stopped = false

  constructor(
    private readonly context: SyncContext,
    private readonly idleMs: number,
  ) {
    context.bus.followAll((news) => {
      if (news.type === 'ring') context.inboxNotifier.ringHere(news.participantIds)
      else void this.closeSessions(news.sessionIds)
    })
  }

  get size(): number {
    return this.slots.size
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
        // A sweep has no user, and must be in the log before the wave is read from it again.
        const closeIfIdle = (): unknown =>
          room.sequencer.isIdle ? room.close(new ShuttingDown()) : slot.idleTimer?.refresh()
        slot.idleTimer = setTimeout(closeIfIdle, this.idleMs)
      })
    }
  }

  /** Call this after changing a wave's title, people or instances. Sockets obey the change when it resolves. */
  async refresh(waveId: string): Promise<void> {
    const room = await this.slots.get(waveId)?.room.catch(() => undefined)
    const { store, inboxNotifier, bus } = this.context
    if (store.isShared) await store.waves.revise(waveId)
    bus.tell(waveId, { type: 'changed' })
    await room?.refresh()
    inboxNotifier.ring(
      room?.roster.participants.keys() ?? (await store.waves.participantsOf(waveId)).map(({ id }) => id),
    )
  }

  /** Tells a participant's open pages of a wave something. */
  async whisper(waveId: string, participantId: string, notice: Notice): Promise<void> {
    const room = await this.slots.get(waveId)?.room.catch(() => undefined)
    room?.deliver(notice, participantId)
    this.context.bus.tell(waveId, { type: 'notice', notice, to: participantId })
  }

  /** Has these waves digested. One that cannot be read must not hold up the rest. */
  async digest(waveIds: string[]): Promise<void> {
    const { digests, logger } = this.context
    for (const waveId of waveIds) {
      await this.use(waveId, (room) => digests.note(room)).catch((err: unknown) =>
        logger.warn({ err, waveId }, 'A wave could not be brought into inboxes and search.'),
      )
    }
  }

  signOut(sessionIds: string[]): Promise<void> {
    this.context.bus.tellAll({ type: 'signOut', sessionIds })
    return this.closeSessions(sessionIds)
  }

  /** The same for the sockets at this node. */
  async closeSessions(sessionIds: string[]): Promise<void> {
    this.context.inboxNotifier.close(signedOut(), sessionIds)
    for (const room of await this.loaded()) {
      for (const member of room.members) {
        if (sessionIds.includes(member.sessionId)) member.close(signedOut())
      }
    }
  }

  async stop(): Promise<void> {
    this.stopped = true
    this.context.inboxNotifier.close(new ShuttingDown())
    const rooms = await this.loaded()
    await Promise.all(rooms.map((room) => room.drain()))
    for (const room of rooms) room.close(new ShuttingDown())
  }

  async loaded(): Promise<Room[]> {
    const results = await Promise.allSettled([...this.slots.values()].map(({ room }) => room))
    return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []))
  }

  /** A load that fails leaves nothing behind, so the next caller tries again. */
  private load(waveId: string): Slot {
    const forget = (): void => this.forget(waveId, slot)
    const slot: Slot = { room: Room.open(waveId, this.context, forget), users: 0 }
    slot.room.catch(forget)
    this.slots.set(waveId, slot)
    return slot
  }

  private forget(waveId: string, slot: Slot): void {
    clearTimeout(slot.idleTimer)
    if (this.slots.get(waveId) === slot) this.slots.delete(waveId)
  }
}

export function signedOut(): Refusal {
  return new Refusal('unauthenticated', 'This device has been signed out.')
}
