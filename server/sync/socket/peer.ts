import { MiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { decodeFrame, decodeOrRefuse, encodeFrame, type Frame, readNumber } from '../../../protocol/wire.ts'
import { COST } from '../commit/scheduling.ts'
import { MissingDependency } from '../document/causal-order.ts'
import type { Proposal } from '../gate/gate.ts'
import { type Announcement, readAnnouncement } from '../room/presence.ts'
import type { Member, Room } from '../room/room.ts'
import type { Connection } from './connection.ts'

/** How long a client may stay silent after an update with a missing dependency, before it is refused. */
const BACKLOG_WAIT_MS = 3000

/**
 * Backpressure: a socket is paused when its uncommitted bytes exceed `socket`, or its equal share of `wave`. Each frame
 * counts an extra `FRAME_WEIGHT`.
 */
const UNSETTLED_BYTES = { socket: MiB, wave: 8 * MiB }
const FRAME_WEIGHT = 512

/** How many client ids a state vector may list beyond those of the wave, and an awareness update in all. */
const MAX_LISTED_CLIENTS = 20_000

/** Both kinds of list begin with their length, so a long one is refused before it is read. */
function checkClientList(what: string, payload: Uint8Array, max: number): void {
  if (decodeOrRefuse(what, payload, readNumber) > max)
    throw new Refusal('tooLarge', `That is over the ${what} limit of ${max.toLocaleString('en')} client ids.`)
}

export interface PeerOptions {
  participantId: string
  sessionId: string
  /** Whether the client understands our notices. A stock one would log each as an error. */
  wantsNotices: boolean
}

/** The server's side of the y-websocket conversation with one client. */
export class Peer implements Member {
  readonly participantId: string
  readonly sessionId: string
  clientId: number | undefined
  private listening = true
  private hasSentFrame = false
  private backlog: 'expected' | 'received' | 'judged' = 'expected'
  private gapTimer: NodeJS.Timeout | undefined
  private throttleTimer: NodeJS.Timeout | undefined
  private unsettledBytes = 0
  private releaseQueue: (() => void) | undefined

  constructor(
    private readonly connection: Connection,
    private readonly room: Room,
    private readonly options: PeerOptions,
  ) {
    this.participantId = options.participantId
    this.sessionId = options.sessionId
  }

  get isPage(): boolean {
    return this.options.wantsNotices
  }

  /** Step 1 goes first on every connection: it is what makes a client upload its offline edits. */
  start(): void {
    this.room.join(this)
    this.connection.listen(
      (bytes) => this.receive(bytes),
      () => this.room.leave(this),
    )
    this.send(this.room.downloads.step1())
    this.room.presence.sendAllTo(this)
  }

  send(frame: Uint8Array): void {
    this.connection.send(frame)
  }

  /**
   * Sends no updates until the client's first frame, which asks for the download. A stock client would keep an earlier
   * update pending until it had its dependencies, and would lose it if those had been swept by then.
   */
  relay(frame: Uint8Array): void {
    if (this.hasSentFrame) this.connection.send(frame)
  }

  roundTrip(): Promise<void> {
    return this.connection.roundTrip()
  }

  sendLater(frame: Uint8Array): void {
    this.connection.sendLater(frame)
  }

  flush(): void {
    this.connection.flush()
  }

  sendUnlessBehind(frame: Uint8Array): void {
    this.connection.sendUnlessBehind(frame)
  }

  stopListening(): void {
    this.listening = false
  }

  close(cause: unknown): void {
    this.connection.close(cause)
    this.room.leave(this)
  }

  private receive(bytes: Uint8Array): void {
    if (!this.listening) return
    this.hasSentFrame = true
    try {
      const cost = this.handle(decodeFrame(bytes))
      this.slowDown(this.room.rateLimiterOf(this.participantId)?.charge(cost, bytes.length))
    } catch (error) {
      if (!(error instanceof Refusal)) this.room.logger.error({ err: error }, 'A frame could not be handled.')
      this.close(error)
    }
  }

  /** Returns what the frame costs its sender. */
  private handle(frame: Frame): number {
    switch (frame.type) {
      case 'step1': {
        const { clientCount } = this.room.committed.document
        checkClientList('state vector', frame.payload, clientCount + MAX_LISTED_CLIENTS)
        const frames = this.room.downloads.framesFor(frame.payload)
        this.connection.sendDownload(frames)
        if (this.options.wantsNotices) this.room.welcome(this)
        return COST.downloadPiece * frames.length
      }
      case 'step2':
      case 'update':
        this.propose(frame.payload, frame.type === 'step2' && this.backlog === 'expected')
        return COST.write
      case 'receipt':
        this.submit(undefined, 0, (failure) => {
          if (!failure && !this.gapTimer) this.send(encodeFrame(frame))
        })
        return COST.smallFrame
      case 'presence': {
        checkClientList('presence update', frame.payload, MAX_LISTED_CLIENTS)
        const announcement = readAnnouncement(frame.payload, (client) => this.maySpeakFor(client))
        if (announcement) this.announce(announcement)
        return announcement ? COST.write : COST.smallFrame
      }
      case 'broadcast':
        this.room.broadcast(this, frame.instanceId, frame.payload)
        return COST.write
      case 'presenceQuery':
        this.room.presence.sendAllTo(this)
        return COST.write
    }
  }

  private propose(bytes: Uint8Array, isBacklog: boolean): void {
    if (isBacklog) this.backlog = 'received'
    this.submit({ type: isBacklog ? 'backlog' : 'update', bytes }, bytes.length, (failure) => {
      if (isBacklog) {
        this.backlog = 'judged'
        clearTimeout(this.gapTimer)
        this.gapTimer = undefined
      }
      if (failure instanceof MissingDependency && this.backlog !== 'judged') this.awaitBacklog(failure)
      else if (failure) this.close(failure)
    })
  }

  /**
   * A stock client sends new edits as soon as it connects, ahead of the offline edits that they build on. Such an edit
   * is dropped, since the backlog will contain it too. No receipts are sent until the backlog has been judged.
   */
  private awaitBacklog(failure: MissingDependency): void {
    const { bytesRead } = this.connection
    this.gapTimer ??= setTimeout(() => {
      if (this.backlog === 'expected' && this.connection.bytesRead === bytesRead) return this.close(failure)
      this.gapTimer = undefined
      if (this.connection.isOpen) this.awaitBacklog(failure)
    }, BACKLOG_WAIT_MS).unref()
  }

  private maySpeakFor(client: number): boolean {
    if (this.clientId !== undefined) return client === this.clientId
    return (this.room.committed.claims.holderOf(client) ?? this.participantId) === this.participantId
  }

  /**
   * Presence is relayed only once the client id's claim is on disk, so that nobody else can take the id after a
   * restart.
   */
  private announce(announcement: Announcement): void {
    const { client } = announcement
    const publish = (): void => this.room.announce(this, announcement)
    if (this.clientId === undefined) {
      this.clientId = client
      this.room.presence.sendWithheldTo(this)
    }
    if (this.room.committed.claims.holderOf(client) === this.participantId) publish()
    else this.submit({ type: 'claim', client }, 0, (failure) => failure || publish())
  }

  private submit(proposal: Proposal | undefined, size: number, settle: (failure?: Error) => void): void {
    this.unsettledBytes += size + FRAME_WEIGHT
    const share = Math.min(UNSETTLED_BYTES.socket, UNSETTLED_BYTES.wave / this.room.size)
    if (this.unsettledBytes > share) this.releaseQueue ??= this.connection.hold()
    this.room.sequencer.submit({
      author: this.participantId,
      proposal,
      size,
      settle: (failure) => {
        this.unsettledBytes -= size + FRAME_WEIGHT
        if (this.unsettledBytes === 0) {
          this.releaseQueue?.()
          this.releaseQueue = undefined
        }
        settle(failure)
      },
    })
  }

  private slowDown(milliseconds = 0): void {
    if (milliseconds < 1 || this.throttleTimer) return
    const release = this.connection.hold()
    this.throttleTimer = setTimeout(() => {
      this.throttleTimer = undefined
      this.slowDown(this.room.rateLimiterOf(this.participantId)?.debt)
      release()
    }, milliseconds).unref()
  }
}
