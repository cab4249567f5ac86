import * as decoding from 'lib0/decoding'
import { WebsocketProvider } from 'y-websocket'
import type * as Y from 'yjs'
import { EPOCH_FRAME } from '../../../protocol/epoch.ts'
import type { Notice } from '../../../protocol/outline.ts'
import { closeCodeOf } from '../../../protocol/refusal.ts'
import { encodeFrame, FRAME, type Frame } from '../../../protocol/wire.ts'
import { socketUrl } from '../api.ts'
import { Retry } from '../retry.ts'
import type { Transport } from '../transport.ts'

export interface WaveSocketEvents {
  notice(notice: Notice): void
  presence(payload: Uint8Array): void
  /** All that was sent before this receipt was requested is on the server's disk. */
  receipt(ticket: number): void
  /** The socket is gone, and another will be tried. */
  dropped(code: number | undefined, reason: string): void
  /** The server has refused the connection or an update, and no other socket will be tried. */
  refused(code: number, reason: string): void
}

function isFinal(code: number): boolean {
  return code >= 4400 && code < 4500 && code !== closeCodeOf('tooFast')
}

/** Keeps one document in sync with the server: y-websocket, with our extra kinds of frame. */
export class WaveSocket {
  private readonly provider: WebsocketProvider
  private readonly retry = new Retry(() => this.provider.connect())
  private lastTicket = 0
  private stopped = false

  constructor(
    doc: Y.Doc,
    /** The epoch that the document is from. It is empty until a new document has synced. */
    public epoch: string,
    waveId: string,
    participantId: string,
    { WebSocket: WebSocketPolyfill, token }: Transport,
    events: WaveSocketEvents,
  ) {
    const provider = new WebsocketProvider(socketUrl('sync'), waveId, doc, {
      connect: false,
      params: { notices: '1', epoch, participant: participantId, ...(token && { token }) },
      WebSocketPolyfill,
      // y-websocket would sync tabs directly, past the gate, even if they are signed in as different people.
      disableBc: true,
      shouldReconnect: ({ code }) => !isFinal(code),
    })
    this.provider = provider

    // y-websocket's awareness sends back every state that it receives, so `Presence` handles these frames in its place.
    provider.awareness.setLocalState(null)
    provider.messageHandlers[FRAME.presence] = (_, decoder) =>
      events.presence(decoding.readVarUint8Array(decoder))
    provider.messageHandlers[FRAME.receipt] = (_, decoder) => events.receipt(decoding.readVarUint(decoder))
    provider.messageHandlers[FRAME.notice] = (_, decoder) =>
      events.notice(JSON.parse(decoding.readVarString(decoder)))
    provider.messageHandlers[EPOCH_FRAME] = (_, decoder) => {
      this.epoch = decoding.readVarString(decoder)
      provider.params.epoch = this.epoch
    }
    provider.on('connection-close', (event) => {
      if (this.stopped || (event && isFinal(event.code))) return
      // This switches off y-websocket's own back-off, whose delays are the same on every page.
      provider.shouldConnect = false
      this.retry.schedule()
      events.dropped(event?.code, event?.reason ?? '')
    })
    provider.on('sync', (isSynced) => isSynced && this.retry.reset())
    provider.on('closed', ({ code, reason }) => events.refused(code, reason))

    provider.connect()
  }

  send(frame: Frame): void {
    const { ws } = this.provider
    if (ws && ws.readyState === ws.OPEN) ws.send(encodeFrame(frame))
  }

  requestReceipt(): number {
    this.send({ type: 'receipt', ticket: ++this.lastTicket })
    return this.lastTicket
  }

  stop(): void {
    this.stopped = true
    this.retry.stop()
    this.provider.destroy()
    this.provider.awareness.destroy()
  }

  reconnect(): void {
    if (this.stopped) return
    this.provider.disconnect()
    this.retry.cancel()
    this.provider.connect()
  }
}
