import { signal } from '@preact/signals'
import type { Arguments } from '../../client/api.ts'
import { api, unreachable } from '../../client/api.ts'
import type { Transport } from '../../client/transport.ts'

/** One person's connection to the real server, which can be cut or slowed. To their replica it is a bad network. */
export class SimulatedTransport implements Transport {
  readonly isOffline = signal(false)
  /** The round-trip time, in milliseconds. */
  readonly latency = signal(0)
  readonly WebSocket = delayedWebSocket(this)

  constructor(readonly token: string) {}

  readonly call: Transport['call'] = async (route, ...[input]) => {
    await this.oneWayDelay()
    if (this.isOffline.peek()) throw unreachable()
    return api(route, ...([input, { token: this.token }] as Arguments<typeof route>)).finally(() =>
      this.oneWayDelay(),
    )
  }

  oneWayDelay(): Promise<void> | undefined {
    const wait = this.latency.peek() / 2
    return wait > 0 ? new Promise((resolve) => setTimeout(resolve, wait)) : undefined
  }
}

/** Delays each delivery by half the latency, and keeps deliveries in order even when the latency changes. */
function delayQueue(transport: SimulatedTransport): (deliver: () => void) => void {
  let last: Promise<unknown> = Promise.resolve()
  return (deliver) => {
    last = Promise.all([last, transport.oneWayDelay()]).then(deliver).catch(reportError)
  }
}

function delayedWebSocket(transport: SimulatedTransport): typeof WebSocket {
  return class extends WebSocket {
    private readonly outgoing = delayQueue(transport)
    private isClosed = false

    constructor(url: string | URL, protocols?: string | string[]) {
      super(url, protocols)
      const incoming = delayQueue(transport)
      // This listener is added first, so it intercepts each event before the socket's owner gets it.
      const delayEvent = (event: MessageEvent | CloseEvent): void => {
        if (!event.isTrusted || this.isClosed) return
        event.stopImmediatePropagation()
        const copy =
          event instanceof CloseEvent
            ? new CloseEvent('close', event)
            : new MessageEvent('message', { data: event.data })
        incoming(() => (this.isClosed && copy.type === 'message') || this.dispatchEvent(copy))
      }
      this.addEventListener('message', delayEvent)
      this.addEventListener('close', delayEvent)
      if (transport.isOffline.peek()) this.close()
    }

    override send(data: Parameters<WebSocket['send']>[0]): void {
      this.outgoing(() => this.readyState === this.OPEN && super.send(data))
    }

    override close(): void {
      this.isClosed = true
      super.close()
    }
  }
}
