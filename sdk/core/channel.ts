import { type FrameMessage, HELLO, type HostMessage } from '../../protocol/bridge.ts'

/** A frame's line to its host. */
export interface Channel {
  send(message: FrameMessage): void
  listen(receive: (message: HostMessage) => void): void
}

/** The port is new with each load of the frame, and holds messages until the host has taken it. */
export function openChannel(): Channel {
  const { port1: port, port2: hostPort } = new MessageChannel()
  if (parent !== window) parent.postMessage(HELLO, '*', [hostPort])
  return {
    send: (message) => port.postMessage(message),
    listen(receive) {
      port.onmessage = ({ data }: MessageEvent<HostMessage>) => receive(data)
    },
  }
}
