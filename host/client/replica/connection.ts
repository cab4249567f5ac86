import { batch, signal } from '@preact/signals-core'
import * as Y from 'yjs'
import type { Notice } from '../../../protocol/outline.ts'
import { withoutFormatCleanup } from '../../../protocol/rich-text/reading.ts'
import { type Frame, TRY_AGAIN_LATER } from '../../../protocol/wire.ts'
import { Retry } from '../retry.ts'
import type { Transport } from '../transport.ts'
import { Broadcasts } from './broadcasts.ts'
import { Presence } from './presence.ts'
import { WaveSocket } from './wave-socket.ts'

export function newDocument(): Y.Doc {
  return withoutFormatCleanup(new Y.Doc())
}

export interface ConnectionEvents {
  /** `doc` is the document that is being synced. It is complete when the notice is a welcome. */
  notice(notice: Notice, doc: Y.Doc): void
  /** The document has changed. A local update has already been sent, so a receipt that is requested now covers it. */
  update(update: Uint8Array, transaction: Y.Transaction): void
  receipt(ticket: number): void
  /** The socket was lost, and another will be tried. The state changes only after this call. */
  dropped(): void
  /** The server has closed the socket for good. The listener must call `rebuild` or `close`. */
  refused(code: number, reason: string): void
}

/** A replica's connection to the server, with what exists only while it is up: presence and broadcasts. */
export class WaveConnection {
  /** It is `live` from the server's welcome, which follows the whole document, until the socket closes. */
  readonly state = signal<'connecting' | 'offline' | 'live'>('connecting')
  /** Why the server last failed to save, until it saves again. */
  readonly saveError = signal<string | undefined>()
  /** The ids of the participants who have the wave open. */
  readonly online = signal<ReadonlySet<string>>(new Set())
  readonly presence = new Presence()
  readonly broadcasts = new Broadcasts((frame) => this.isLive && this.send(frame))
  /** Whether the server has saved what the handshake of this socket uploaded. */
  isBacklogSaved = false

  private readonly rebuildRetry = new Retry(() => this.download())
  private socket: WaveSocket | undefined
  private isDownloading = false
  private isClosed = false

  constructor(
    private readonly waveId: string,
    private readonly viewerId: string,
    private readonly transport: Transport,
    private readonly events: ConnectionEvents,
  ) {}

  get isLive(): boolean {
    return this.state.peek() === 'live'
  }

  /** The epoch of the document that is being synced. */
  get epoch(): string {
    return this.socket?.epoch ?? ''
  }

  /** Syncs a document from the given epoch, in place of any other. */
  open(doc: Y.Doc, epoch: string): void {
    if (this.isClosed) return
    const { events } = this
    this.socket?.stop()
    this.isDownloading = false
    const presence = this.presence.attach(doc, (payload) => this.send({ type: 'presence', payload }))
    this.socket = new WaveSocket(doc, epoch, this.waveId, this.viewerId, this.transport, {
      presence,
      notice: (notice) => batch(() => this.receive(notice, doc)),
      receipt: (ticket) => {
        this.isBacklogSaved = true
        this.saveError.value = undefined
        events.receipt(ticket)
      },
      dropped: (code, reason) => {
        this.saveError.value = code === TRY_AGAIN_LATER ? reason : undefined
        events.dropped()
        this.markDown('offline')
      },
      refused: (code, reason) => batch(() => events.refused(code, reason)),
    })
    // This must be added after the socket's own listener, which sends the update.
    doc.on('update', (update: Uint8Array, _origin, _doc, transaction) => events.update(update, transaction))
  }

  /** Fetches the whole wave into a new document. */
  download(): void {
    this.open(newDocument(), '')
    this.isDownloading = true
  }

  /** Gives up the document after a refusal, and downloads another. It backs off if a download itself was refused. */
  rebuild(): void {
    this.socket?.stop()
    this.saveError.value = undefined
    this.markDown('connecting')
    if (this.isDownloading) this.rebuildRetry.schedule()
    else setTimeout(() => this.download())
  }

  markLive(): void {
    this.state.value = 'live'
    this.isDownloading = false
    this.rebuildRetry.reset()
  }

  markDown(state: 'connecting' | 'offline'): void {
    this.state.value = state
    this.online.value = new Set()
    this.isBacklogSaved = false
  }

  requestReceipt(): number | undefined {
    return this.socket?.requestReceipt()
  }

  reconnect(): void {
    this.socket?.reconnect()
  }

  close(): void {
    this.isClosed = true
    this.rebuildRetry.stop()
    this.presence.close()
    this.socket?.stop()
  }

  private send(frame: Frame): void {
    this.socket?.send(frame)
  }

  private receive(notice: Notice, doc: Y.Doc): void {
    if (notice.type === 'broadcasts') this.broadcasts.receive(notice.items)
    if (notice.type === 'welcome') this.online.value = new Set(notice.here)
    if (notice.type === 'here') {
      const ids = [...this.online.peek(), ...notice.arrived]
      this.online.value = new Set(ids.filter((id) => !notice.left.includes(id)))
    }
    this.events.notice(notice, doc)
  }
}
