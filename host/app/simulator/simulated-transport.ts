import { signal } from '@preact/signals'
import { api, unreachable } from '../../client/api.ts'
import type { Line } from '../../client/transport.ts'

/** One person's way to the real server, which can be cut or slowed. Their replica cannot tell it from a bad network. */
export class SimulatedLine implements Line {
  readonly isOffline = signal(false)
  /** There and back, in milliseconds. */
  readonly latency = signal(0)
  readonly WebSocket = socketOn(this)

  constructor(readonly token: string) {}

  readonly call: Line['call'] = async <Answer>(
    ...[method, path, body]: Parameters<typeof api>
  ): Promise<Answer> => {
    await this.crossing()
    if (this.isOffline.peek()) throw unreachable()
    return api<Answer>(method, path, body, { token: this.token }).finally(() => this.crossing())
  }

  crossing(): Promise<void> | undefined {
    const wait = this.latency.peek() / 2
    return wait > 0 ? new Promise((resolve) => setTimeout(resolve, wait)) : undefined
  }
}

/** Holds each thing back for one crossing, and keeps their order when the latency is changed. */
function lane(line: SimulatedLine): (deliver: () => void) => void {
  let last: Promise<unknown> = Promise.resolve()
  return (deliver) => {
    last = Promise.all([last, line.crossing()]).then(deliver).catch(reportError)
  }
}

function socketOn(line: SimulatedLine): typeof WebSocket {
  return class extends WebSocket {
    private readonly outgoing = lane(line)
    private isHungUp = false

    constructor(url: string | URL, protocols?: string | string[]) {
      super(url, protocols)
      const incoming = lane(line)
      // Added first, this hears each event before the socket's owner does.
      const holdBack = (event: MessageEvent | CloseEvent): void => {
        if (!event.isTrusted || this.isHungUp) return
        event.stopImmediatePropagation()
        const copy =
          event instanceof CloseEvent
            ? new CloseEvent('close', event)
            : new MessageEvent('message', { data: event.data })
        incoming(() => (this.isHungUp && copy.type === 'message') || this.dispatchEvent(copy))
      }
      this.addEventListener('message', holdBack)
      this.addEventListener('close', holdBack)
      if (line.isOffline.peek()) this.close()
    }

    override send(data: Parameters<WebSocket['send']>[0]): void {
      this.outgoing(() => this.readyState === this.OPEN && super.send(data))
    }

    override close(): void {
      this.isHungUp = true
      super.close()
    }
  }
}
