import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import { checkLimit } from '../../../protocol/limits.ts'
import { type Broadcast, diffOutline, type Notice } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { broadcastLimitsOf } from '../../../protocol/webxdc/app.ts'
import { encodeFrame } from '../../../protocol/wire.ts'
import { NotSaved } from '../../storage/db/not-saved.ts'
import type { Store } from '../../storage/store.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import { CommittedWave } from '../commit/committed-wave.ts'
import { COST, WriteRateLimiter } from '../commit/pacer.ts'
import { type SequencedRoom, Sequencer } from '../commit/sequencer.ts'
import { Sweeper } from '../commit/sweeper.ts'
import type { Batch } from '../gate/batch.ts'
import type { Proposal } from '../gate/gate.ts'
import { isWaveGone, noSuchWave, Roster } from '../gate/roster.ts'
import { Broadcasts, type Hearer } from './broadcasts.ts'
import type { SyncContext } from './context.ts'
import { Downloads } from './download.ts'
import { Notices, type Page } from './notices.ts'
import { OnlineParticipants } from './online-participants.ts'
import { type Announcement, Presence } from './presence.ts'
import type { Listener } from './presence-batch.ts'
import { RoomRelay } from './room-relay.ts'
import { RosterReader } from './roster-reader.ts'
import { Welcomes } from './welcomes.ts'

/** An HTTP caller is kept waiting rather than refused, up to this long. */
const LONGEST_HTTP_WAIT_MS = 10_000

/** A socket in a room. */
export interface Member extends Listener, Hearer, Page {
  readonly sessionId: string
  /** Sends an update, once the client has begun its handshake. */
  relay(frame: Uint8Array): void
  /** Resolves when the client has had all that was sent to it, and all that it sent before that has come. */
  roundTrip(): Promise<void>
  stopListening(): void
  close(cause: unknown): void
}

/** A wave while it is in memory: its committed, its roster, and the sockets that follow it. */
export class Room implements SequencedRoom {
  readonly members = new Set<Member>()
  readonly presence = new Presence(this.members, (items) => this.relay.tellPresence(items))
  readonly online = new OnlineParticipants((id, isHere) => this.notices.noteMovement(id, isHere))
  readonly relay: RoomRelay
  readonly sequencer: Sequencer
  readonly downloads: Downloads
  readonly logger: Logger
  private readonly welcomes: Welcomes
  private readonly sweeper: Sweeper
  private readonly welcomed = new Set<Member>()
  private readonly notices = new Notices(this.welcomed)
  private readonly broadcasts = new Broadcasts(this.welcomed, (items) =>
    this.relay.tell({ type: 'broadcasts', items }),
  )
  /** The wave's revision when its roster was last read for that reason. */
  private revision = -1
  private readonly rosterReader: RosterReader
  private readonly rateLimiters = new Map<string, WriteRateLimiter>()
  private closedBy: Error | undefined

  private constructor(
    readonly waveId: string,
    readonly committed: CommittedWave,
    public roster: Roster,
    private readonly context: SyncContext,
    private readonly onClosed: () => void,
  ) {
    this.sequencer = new Sequencer(committed, this, context)
    this.logger = context.logger.child({ waveId })
    this.relay = new RoomRelay(this, context.bus)
    this.rosterReader = new RosterReader(this, context.store)
    this.downloads = new Downloads(committed)
    this.welcomes = new Welcomes(committed, context.limits)
    this.sweeper = new Sweeper(this, context.store.isShared)
    this.sweeper.note()
  }

  static async open(waveId: string, context: SyncContext, onClosed: () => void): Promise<Room> {
    const roster = await Roster.load(context.store, waveId)
    return new Room(waveId, await CommittedWave.load(context.store.log, waveId), roster, context, onClosed)
  }

  get size(): number {
    return this.members.size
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

  /** Follows a member's download, so that they never hear of a gadget before they have its state. */
  welcome(member: Member): void {
    this.welcomed.add(member)
    member.send(this.welcomes.frameFor(this.roster.outline, this.online.ids))
  }

  /** Tells the wave's pages something, at every node: all of them, or one participant's. */
  notify(notice: Notice, to?: string): void {
    this.deliver(notice, to)
    this.relay.tell({ type: 'notice', notice, to })
  }

  /** The same for the pages at this node. */
  deliver(notice: Notice, to?: string): void {
    this.notices.deliver(notice, to)
  }

  announce(member: Member, announcement: Announcement): void {
    if (!this.members.has(member)) return
    this.presence.announce(member, this.roster.participant(member.participantId).name, announcement)
  }

  /** One that is out of place is dropped, since its sender may not have heard of a new role or a removal yet. */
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

  hearBroadcasts(items: Broadcast[]): void {
    for (const item of items) this.broadcasts.relay(undefined, item)
  }

  publish(batch: Batch): void {
    if (batch.isEmpty) return
    const [update, clients] = [this.committed.apply(batch), batch.claims.clientIds]
    // Many small keys take more work than their bytes, and only the gate knows how many there were.
    for (const [author, keys] of batch.effort) this.rateLimiters.get(author)?.charge(COST.key * keys, 0)
    if (clients.length > 0) this.deliver({ type: 'clients', clients })
    if (!update) return
    const frame = encodeFrame({ type: 'update', payload: update })
    for (const member of this.members) member.relay(frame)
    this.context.digests.note(this)
    this.sweeper.note()
  }

  isBehind(head: Head | undefined): boolean {
    return this.committed.isBehind(head) || head?.revision !== this.revision
  }

  /** Resolves once the room has come as far as a head, or holds all that any node had committed before the call. */
  catchUp(head?: Head): Promise<void> {
    if (!this.context.store.isShared) return Promise.resolve()
    return new Promise((resolve, reject) => {
      this.sequencer.submit({
        author: '',
        follows: head ?? 'all',
        settle: (failure) => (failure ? reject(failure) : resolve()),
      })
    })
  }

  /** Only the sequencer calls this, between its ticks. Someone who has been removed is shut out before the news. */
  async follow(store: Store, known?: Head): Promise<void> {
    const head = known ?? (await store.log.heads([this.waveId])).get(this.waveId)
    if (!head) throw noSuchWave()
    if (head.revision > this.revision) {
      await this.rosterReader.read(store)
      this.revision = head.revision
    }
    for await (const batch of this.committed.missed(store.log, head)) {
      this.publish(batch)
      for (const { action, subject } of batch.accepted) if (action === 'erase') this.committed.forget(subject)
    }
  }

  rateLimiterOf(participantId: string): WriteRateLimiter | undefined {
    if (!this.context.rateLimits) return undefined
    const limiter = this.rateLimiters.get(participantId) ?? new WriteRateLimiter()
    this.rateLimiters.set(participantId, limiter)
    return limiter
  }

  /** The way in for callers without a socket. Resolves once the proposal is on disk. */
  async commit(author: string, proposal: Proposal, size = 0): Promise<void> {
    const limiter = this.rateLimiterOf(author)
    if (limiter && limiter.debt > LONGEST_HTTP_WAIT_MS) {
      throw new Refusal(
        'tooFast',
        'You are writing faster than the limit of 500 deltas, 20,000 keys or 4 MiB a second.',
      )
    }
    const wait = limiter?.charge(COST.write, size)
    if (wait) await sleep(wait)
    await this.commitUnlimited(author, proposal, size)
  }

  /** For the many parts of what someone has asked for once. */
  commitUnlimited(author: string, proposal: Proposal, size = 0): Promise<void> {
    return new Promise((resolve, reject) => {
      this.sequencer.submit({
        author,
        proposal,
        size,
        settle: (failure) => (failure ? reject(failure) : resolve()),
      })
    })
  }

  /** Resolves once the room goes by a roster that was read after this call. */
  refresh(): Promise<void> {
    return this.rosterReader.refresh()
  }

  /** Only the roster's reader calls this. */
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

  /** Commits what has come in, so that its receipts go out, and takes no more from sockets. */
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
}
