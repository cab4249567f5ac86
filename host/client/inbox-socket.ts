import { signal } from '@preact/signals-core'
import { closeCodeOf } from '../../protocol/refusal.ts'
import { socketUrl } from './api.ts'
import { loadIdentity } from './identity.ts'
import { Retry } from './retry.ts'

/** However busy the waves are, the inbox is fetched at most this often. */
const MIN_RELOAD_INTERVAL_MS = 1000

/** A socket that is silent for this long is taken to be dead. The server's heartbeat comes every 18 s. */
const SILENCE_TIMEOUT_MS = 30_000

/** Calls `reload` whenever the server says that the person's inbox has changed, or may have. */
export class InboxSocket {
  readonly isOffline = signal(false)
  private readonly retry = new Retry(() => this.open())
  private socket: WebSocket | undefined
  private silenceTimer: number | undefined
  private phase: 'idle' | 'reloading' | 'changedAgain' | 'closed' = 'idle'

  constructor(private readonly reload: () => Promise<void>) {}

  open(): void {
    const socket = new WebSocket(socketUrl('sync/inbox'))
    socket.binaryType = 'arraybuffer'
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      this.restartSilenceTimer()
      this.retry.reset()
      this.isOffline.value = false
      // A change is announced by one byte. Any other message is a heartbeat.
      if (data.byteLength === 1) void this.reloadSoon()
    }
    socket.onclose = ({ code }) => {
      if (code === closeCodeOf('unauthenticated')) void loadIdentity()
      this.reconnect()
    }
    this.socket = socket
    this.restartSilenceTimer()
  }

  close(): void {
    this.phase = 'closed'
    this.retry.stop()
    this.closeSocket()
  }

  private async reloadSoon(): Promise<void> {
    if (this.phase === 'reloading') this.phase = 'changedAgain'
    if (this.phase !== 'idle') return
    this.phase = 'reloading'
    await this.reload()
    setTimeout(() => {
      const { phase } = this
      if (phase !== 'closed') this.phase = 'idle'
      if (phase === 'changedAgain') void this.reloadSoon()
    }, MIN_RELOAD_INTERVAL_MS)
  }

  private restartSilenceTimer(): void {
    clearTimeout(this.silenceTimer)
    this.silenceTimer = setTimeout(() => this.reconnect(), SILENCE_TIMEOUT_MS)
  }

  private reconnect(): void {
    this.closeSocket()
    this.isOffline.value = true
    this.retry.schedule()
  }

  private closeSocket(): void {
    clearTimeout(this.silenceTimer)
    if (!this.socket) return
    this.socket.onclose = null
    this.socket.close()
  }
}
