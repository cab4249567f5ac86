import type { Logger } from 'pino'
import { broadcastLimitsOf } from '../../../protocol/formats/index.ts'
import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { type Broadcast, diffOutline, type Notice } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { encodeFrame } from '../../../protocol/wire.ts'
import type { Events } from '../../base/events.ts'
import { NotSaved } from '../../storage/db/not-saved.ts'
import type { Store } from '../../storage/store.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import { CommittedWave } from '../commit/committed-wave.ts'
import { COST, WriteRateLimiter } from '../commit/scheduling.ts'
import type { SequencerContext, Tick } from '../commit/sequencer.ts'
import { type SequencedRoom, Sequencer } from '../commit/sequencer.ts'
import type { Plan, Submission } from '../commit/submission.ts'
import { Sweeper } from '../commit/sweeper.ts'
import { encodeUpdate } from '../document/codec.ts'
import type { Batch } from '../gate/batch.ts'
import type { Proposal } from '../gate/gate.ts'
import { isWaveGone, noSuchWave, Roster } from '../gate/roster.ts'
import { type BroadcastSocket, Broadcasts } from './broadcasts.ts'
import type { Bus } from './bus.ts'
import { Downloads } from './download.ts'
import { type NoticeSocket, Notices } from './notices.ts'
import { OnlineParticipants } from './online-participants.ts'
import { type Announcement, Presence } from './presence.ts'
import type { PresenceSocket } from './presence-batch.ts'
import { RoomRelay } from './room-relay.ts'
import { RosterLoader } from './roster-loader.ts'
import { SizeNotices } from './size-notices.ts'
import { Welcomes } from './welcomes.ts'

/** What rooms report to the features above them. */
export interface RoomEvents {
  /** New versions are on disk and have been sent to the wave's sockets, whichever node committed them. */
  committed: Room
  tick: Tick
  /** This node has changed a wave's title, people or instances. It lists the people whom that concerns. */
  rosterChanged: { participantIds: string[] }
  /** These sessions have been signed out or blocked, on any node. */
  sessionsEnded: { sessionIds: string[] }
}

/** What all the rooms of one server share. */
export interface RoomContext extends SequencerContext {
  bus: Bus
  events: Events<RoomEvents>
  rateLimits: boolean
}

/** A socket in a room. */
export interface Member extends PresenceSocket, BroadcastSocket, NoticeSocket {
  readonly sessionId: string
  /** Whether it asked for notices, as our page does and a stock client does not. */
  readonly isPage: boolean
  /** Sends an update, once the client has begun its handshake. */
  relay(frame: Uint8Array): void
  /** Resolves once the client has received everything sent so far, and its own earlier frames have arrived. */
  roundTrip(): Promise<void>
  stopListening(): void
  close(cause: unknown): void
}

/** A wave while it is in memory: its document, its roster, and the sockets that follow it. */
export class Room implements SequencedRoom {
  readonly members = new Set<Member>()
  readonly presence = new Presence(this.members, (items) => this.relay.sendPresence(items))
  readonly online = new OnlineParticipants((id, isHere) => this.notices.queueOnlineChange(id, isHere))
  readonly relay: RoomRelay
  readonly sequencer: Sequencer
  readonly downloads: Downloads
  readonly logger: Logger
  private readonly welcomes: Welcomes
  private readonly sweeper: Sweeper
  private readonly sizeNotices: SizeNotices
  private readonly welcomed = new Set<Member>()
  private readonly notices = new Notices(this.welcomed)
  private readonly broadcasts = new Broadcasts(this.welcomed, (items) =>
    this.relay.send({ type: 'broadcasts', items }),
  )
  /** The revision at which `follow` last loaded the roster. */
  private revision = -1
  private readonly rosterLoader: RosterLoader
  private readonly rateLimiters = new Map<string, WriteRateLimiter>()
  private closedBy: Error | undefined

  private constructor(
    readonly waveId: string,
    readonly committed: CommittedWave,
    public roster: Roster,
    private readonly context: RoomContext,
    private readonly onClosed: () => void,
  ) {
    this.sequencer = new Sequencer(committed, this, context)
    this.logger = context.logger.child({ waveId })
    this.relay = new RoomRelay(this, context.bus)
    this.rosterLoader = new RosterLoader(this, context.store)
    this.downloads = new Downloads(committed)
    this.welcomes = new Welcomes(committed, context.limits)
    this.sizeNotices = new SizeNotices(committed.document.size, context.limits.document, (notice) =>
      this.deliver(notice),
    )
    this.sweeper = new Sweeper(this, context.store.isShared, context.limits.document)
    this.sweeper.note()
  }

  static async open(
    waveId: string,
    context: RoomContext,
    onClosed: () => void,
    built?: CommittedWave,
  ): Promise<Room> {
    const roster = await Roster.load(context.store, waveId)
    const committed = built ?? (await CommittedWave.load(context.store.log, waveId))
    await committed.snapshotIfDue().catch((err: unknown) => {
      context.logger.warn({ err, waveId }, 'A snapshot could not be saved. The log is whole without it.')
    })
    return new Room(waveId, committed, roster, context, onClosed)
  }

  get size(): number {
    return this.members.size
  }

  get limits(): Limits {
    return this.context.limits
  }

  join(member: Member): void {
    if (this.closedBy) throw this.closedBy
    const { id } = this.roster.participant(member.participantId)
    this.members.add(member)
    this.online.arrive(id)
    this.relay.noteOnlineChange()
  }

  leave(member: Member): void {
    if (!this.members.delete(member)) return
    this.welcomed.delete(member)
    this.presence.withdraw(member)
    this.online.leave(member.participantId)
    this.relay.noteOnlineChange()
  }

  /** Call this after a member's download, so that they never learn of a gadget before they have its state. */
  welcome(member: Member): void {
    this.welcomed.add(member)
    member.send(this.welcomes.frameFor(this.roster.outline, this.online.ids))
  }

  /** Sends a notice to the wave's pages on every node, or with `to` only to that participant's pages. */
  notify(notice: Notice, to?: string): void {
    this.deliver(notice, to)
    this.relay.send({ type: 'notice', notice, to })
  }

  /** Like `notify`, for this node only. */
  deliver(notice: Notice, to?: string): void {
    this.notices.deliver(notice, to)
  }

  announce(member: Member, announcement: Announcement): void {
    if (!this.members.has(member)) return
    this.presence.announce(member, this.roster.participant(member.participantId).name, announcement)
  }

  /**
   * A broadcast from a viewer, or for an unknown instance, is dropped and not refused: its sender may not have heard of
   * a new role or a removal yet.
   */
  broadcast(member: Member, instanceId: string, payload: Uint8Array): void {
    checkLimit(
      broadcastLimitsOf(this.roster.instances.get(instanceId), this.context.limits),
      'broadcast',
      payload.length,
    )
    const { id, role } = this.roster.participant(member.participantId)
    if (atLeast(role, 'contributor') && this.roster.instances.has(instanceId))
      this.broadcasts.relay(member, [instanceId, id, new TextDecoder().decode(payload)])
  }

  receiveBroadcasts(items: Broadcast[]): void {
    for (const item of items) this.broadcasts.relay(undefined, item)
  }

  publish(batch: Batch): void {
    if (batch.isEmpty) return
    const update = this.committed.apply(batch)
    this.sizeNotices.note(this.committed.document.size)
    const clients = batch.claims.clientIds
    // Many small keys cost more than their bytes suggest, and their number is known only after the gate has decoded
    // them.
    for (const [author, keys] of batch.writeCounts) this.rateLimiters.get(author)?.charge(COST.key * keys, 0)
    if (clients.length > 0) this.deliver({ type: 'clients', clients })
    if (!update) return
    this.relayUpdate(update)
    if (batch.accepted.some(({ action }) => action === 'erase')) this.forgetErased()
    this.context.events.emit('committed', this)
    this.sweeper.note()
  }

  isBehind(head: Head | undefined): boolean {
    return this.committed.isBehind(head) || head?.revision !== this.revision
  }

  /**
   * Resolves once the room has reached `head` or, without one, holds all that any node had committed before the call.
   */
  catchUp(head?: Head): Promise<void> {
    if (!this.context.store.isShared) return Promise.resolve()
    return this.submit({ author: '', follows: head ?? 'all' })
  }

  /**
   * Only the sequencer calls this, between ticks. The roster is loaded first, so that someone who has been removed is
   * disconnected before the new updates are sent.
   */
  async follow(store: Store, known?: Head): Promise<void> {
    const head = known ?? (await store.log.heads([this.waveId])).get(this.waveId)
    if (!head) throw noSuchWave()
    if (head.revision > this.revision) {
      await this.rosterLoader.load(store)
      this.revision = head.revision
    }
    for await (const batch of this.committed.missed(store.log, head)) this.publish(batch)
  }

  rateLimiterOf(participantId: string): WriteRateLimiter | undefined {
    if (!this.context.rateLimits) return undefined
    const limiter = this.rateLimiters.get(participantId) ?? new WriteRateLimiter()
    this.rateLimiters.set(participantId, limiter)
    return limiter
  }

  /** Commits a proposal for an HTTP request, under the rate limit. Resolves once it is on disk. */
  async commit(author: string, proposal: Proposal, size = 0): Promise<void> {
    await this.rateLimiterOf(author)?.admitRequest(size)
    await this.commitUnlimited(author, proposal, size)
  }

  /** Skips the rate limit, for one request that makes many commits. */
  commitUnlimited(author: string, proposal: Proposal, size = 0): Promise<void> {
    return this.submit({ author, proposal, size })
  }

  /** Commits a change to the log and to tables, whole or not at all. Sockets obey a new roster when it resolves. */
  async transact(author: string, plan: Plan): Promise<void> {
    await this.rateLimiterOf(author)?.admitRequest(0)
    await this.submit({ author, plan })
  }

  /** Resolves once the room has a roster that was loaded after this call. */
  refresh(): Promise<void> {
    return this.rosterLoader.refresh()
  }

  /** Only the sequencer calls this. */
  async rosterWritten(): Promise<void> {
    await this.rosterLoader.load(this.context.store)
    this.context.events.emit('rosterChanged', { participantIds: [...this.roster.participants.keys()] })
  }

  reportTick(tick: Tick): void {
    this.context.events.emit('tick', tick)
  }

  /** Only the roster's loader calls this. */
  adopt(roster: Roster): void {
    const change = diffOutline(this.roster.outline, roster.outline)
    this.roster = roster
    for (const member of this.members) {
      if (roster.participants.has(member.participantId)) continue
      member.close(new Refusal('missing', 'You are no longer in this wave.'))
    }
    this.deliver({ type: 'outline', change })
  }

  abandon(cause: unknown): void {
    if (isWaveGone(cause)) return void this.close(cause)
    this.logger.error(
      { err: cause },
      'The wave was dropped from memory, and will be read again from its log.',
    )
    this.close(new NotSaved(cause))
  }

  /** Stops reading from sockets, and commits what has been received so that its receipts are sent. */
  async drain(): Promise<void> {
    this.sweeper.stop()
    for (const member of this.members) member.stopListening()
    await this.sequencer.drain()
  }

  close(cause: Error): void {
    if (this.closedBy) return
    this.closedBy = cause
    this.sweeper.stop()
    this.sequencer.stop(cause)
    this.welcomed.clear()
    for (const member of this.members) member.close(cause)
    this.relay.close()
    this.presence.close()
    this.onClosed()
  }

  private relayUpdate(payload: Uint8Array): void {
    const frame = encodeFrame({ type: 'update', payload })
    for (const member of this.members) member.relay(frame)
  }

  /** Entries that another node has already blanked delete nothing, so clients are sent the deletions as well. */
  private forgetErased(): void {
    const deletions = this.committed.forgetErased() ?? []
    if (deletions.length > 0) this.relayUpdate(encodeUpdate({ writes: [], deletions }))
  }

  private submit(submission: Omit<Submission, 'settle'>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.sequencer.submit({ ...submission, settle: (failure) => (failure ? reject(failure) : resolve()) })
    })
  }
}
