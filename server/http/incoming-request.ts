import { IncomingMessage } from 'node:http'

/**
 * Node hands every request that offers an upgrade to the WebSocket handler. Java's HTTP client and
 * `curl --http2` offer HTTP/2 on ordinary requests, and must get an ordinary answer.
 */
export class IncomingRequest extends IncomingMessage {
  constructor(...parameters: ConstructorParameters<typeof IncomingMessage>) {
    super(...parameters)
    let offered = false
    // On the instance, because Express swaps the prototype.
    Object.defineProperty(this, 'upgrade', {
      get: () => offered && this.rawHeaders.some((text) => /^websocket$/i.test(text)),
      set(value: boolean) {
        offered = value
      },
    })
  }
}
