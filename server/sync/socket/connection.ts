import type { Socket } from 'node:net'
import type { WebSocket } from 'ws'
import { MiB } from '../../../protocol/limits.ts'
import { closeCodeOf, Refusal } from '../../../protocol/refusal.ts'
import { TRY_AGAIN_LATER } from '../../../protocol/wire.ts'
import { NotSaved } from '../../storage/db/not-saved.ts'
import { ShuttingDown } from '../room/closing.ts'
import { HEARTBEAT } from '../room/presence-batch.ts'
import { toWebSocketFrame } from './websocket-frame.ts'

/** A stock client gives up on a server that has been silent for 30 s. */
const HEARTBEAT_MS = 18_000
const MAX_UNANSWERED_PINGS = 2
/** A heartbeat that is due within this time is sent now, to save another timer. */
const LEEWAY_MS = 500
const MAX_UNSENT_BYTES = 8 * MiB
const MAX_UNSENT_FOR_DROPPABLE = MiB / 16
const MAX_REASON_BYTES = 123
const CLOSE = { goingAway: 1001, serverError: 1011 }

/**
 * Closes a socket with a code that tells a stock client whether to reconnect. The reason is cut to fit a close frame.
 */
export function closeFor(socket: WebSocket, cause: unknown): void {
  socket.resume()
  if (cause instanceof Refusal) {
    const { read } = new TextEncoder().encodeInto(cause.message, new Uint8Array(MAX_REASON_BYTES))
    socket.close(closeCodeOf(cause.kind), cause.message.slice(0, read))
  } else if (cause instanceof NotSaved) {
    socket.close(TRY_AGAIN_LATER, cause.message)
  } else if (cause instanceof ShuttingDown) {
    socket.close(CLOSE.goingAway, 'The server is stopping.')
  } else {
    socket.close(CLOSE.serverError, 'The server could not open this wave.')
  }
}

/** A WebSocket with heartbeats and backpressure. It drops a client that cannot keep up. */
export class Connection {
  private holds = 0
  private downloadBytes = 0
  private roundTrips = 0
  private writtenAt = performance.now()

  constructor(
    private readonly socket: WebSocket,
    private readonly tcp: Socket,
  ) {
    this.keepAlive()
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN
  }

  /** Counts parts of frames too, so that a slow upload is not taken for silence. */
  get bytesRead(): number {
    return this.tcp.bytesRead
  }

  listen(onFrame: (bytes: Uint8Array) => void, onClose: () => void): void {
    this.socket.on('message', (data, isBinary) => {
      if (!isBinary) this.close(new Refusal('malformed', 'Frames must be binary.'))
      if (this.isOpen) onFrame(data as Buffer)
    })
    this.socket.once('close', onClose)
  }

  send(frame: Uint8Array): void {
    this.write(frame)
    this.flush()
  }

  /** Buffers a frame until the next `send` or `flush`, so that they share a system call. */
  sendLater(frame: Uint8Array): void {
    if (this.tcp.writableCorked === 0) this.tcp.cork()
    this.write(frame)
  }

  flush(): void {
    if (this.tcp.writableCorked > 0) this.tcp.uncork()
  }

  /**
   * Drops the frame if the socket has a backlog. It is for frames that are useless when late, and must not delay
   * others.
   */
  sendUnlessBehind(frame: Uint8Array): void {
    if (this.socket.bufferedAmount <= MAX_UNSENT_FOR_DROPPABLE) this.send(frame)
  }

  /**
   * A download may exceed the limit on unsent bytes. The pings between its frames let a slow client show that it is
   * alive.
   */
  sendDownload(frames: Uint8Array[]): void {
    const size = frames.reduce((sum, { length }) => sum + length, 0)
    for (const [index, frame] of frames.entries()) {
      if (index > 0 && this.isOpen) this.socket.ping()
      this.send(frame)
      this.downloadBytes = Math.max(this.downloadBytes, size)
    }
  }

  /** Sends a ping, and resolves when its pong arrives or the socket closes. */
  roundTrip(): Promise<void> {
    const { socket } = this
    if (!this.isOpen) return Promise.resolve()
    const token = String(++this.roundTrips)
    socket.ping(token)
    return new Promise((resolve) => {
      const finish = (): void => {
        socket.off('pong', onPong).off('close', finish)
        resolve()
      }
      const onPong = (data: Buffer): unknown => String(data) === token && finish()
      socket.on('pong', onPong).on('close', finish)
    })
  }

  /** Stops reading until the function returned is called, so that TCP slows the sender down. */
  hold(): () => void {
    this.holds++
    if (this.isOpen) this.socket.pause()
    return () => {
      if (--this.holds === 0) this.socket.resume()
    }
  }

  close(cause: unknown): void {
    if (this.isOpen) closeFor(this.socket, cause)
    this.flush()
  }

  /** Sends a heartbeat and a ping only if the socket has been idle in one direction or both. */
  private keepAlive(): void {
    let bytesRead = 0
    let unanswered = 0
    const untilDue = (): number => this.writtenAt + HEARTBEAT_MS - performance.now()
    const check = (): void => {
      if (!this.isOpen) return
      const wasHeard = this.bytesRead > bytesRead || this.holds > 0
      bytesRead = this.bytesRead
      if (wasHeard) unanswered = 0
      if (!wasHeard || untilDue() < LEEWAY_MS) {
        if (++unanswered > MAX_UNANSWERED_PINGS) return void this.socket.terminate()
        this.sendLater(HEARTBEAT)
        this.socket.ping()
        this.flush()
      }
      timer = setTimeout(check, untilDue())
    }
    let timer = setTimeout(check, HEARTBEAT_MS)
    this.socket.once('close', () => clearTimeout(timer))
  }

  /** A client that has fallen far behind is dropped. It reconnects, and gets only what it lacks. */
  private write(frame: Uint8Array): void {
    if (!this.isOpen) return
    this.writtenAt = performance.now()
    const unsent = this.socket.bufferedAmount
    if (unsent === 0) this.downloadBytes = 0
    if (unsent > MAX_UNSENT_BYTES + this.downloadBytes) this.socket.terminate()
    else this.tcp.write(toWebSocketFrame(frame))
  }
}
