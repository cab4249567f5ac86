import { type FrameMessage, type FrameRequest, HELLO, type HostMessage } from '../../protocol/bridge.ts'
import type { OutboundResponse } from '../../protocol/formats/xml.ts'

type HostMessageOf<Type> = Extract<HostMessage, { type: Type }>

/** A frame's message channel to its host page. */
export interface Channel {
  send(message: FrameMessage): void
  /** Sends a request and waits for its outcome. Rejects with the reason if the host or the server refuses it. */
  ask(request: FrameRequest): Promise<OutboundResponse | undefined>
  /** Each type of message has one receiver. */
  on<Type extends HostMessage['type']>(type: Type, receive: (message: HostMessageOf<Type>) => void): void
}

/** Builds a channel over any transport. Pass each message from the host to the returned `receive`. */
export function createChannel(send: Channel['send']): {
  channel: Channel
  receive(message: HostMessage): void
} {
  const receivers = new Map<string, (message: never) => void>()
  const outcomes = new Map<number, (outcome: HostMessageOf<'outcome'>) => void>()
  let lastId = 0

  const channel: Channel = {
    send,
    on: (type, receive) => void receivers.set(type, receive),
    ask: (request) =>
      new Promise((resolve, reject) => {
        channel.send({ ...request, id: ++lastId })
        outcomes.set(lastId, ({ refusal, answer }) =>
          refusal === undefined ? resolve(answer) : reject(new Error(refusal)),
        )
      }),
  }
  channel.on('outcome', (outcome) => {
    outcomes.get(outcome.id)?.(outcome)
    outcomes.delete(outcome.id)
  })
  return { channel, receive: (message) => receivers.get(message.type)?.(message as never) }
}

/** Each load of the frame makes a new port, which queues messages until the host starts listening. */
export function openChannel(): Channel {
  const { port1: port, port2: hostPort } = new MessageChannel()
  const { channel, receive } = createChannel((message) => port.postMessage(message))
  port.onmessage = ({ data }: MessageEvent<HostMessage>) => receive(data)
  if (parent !== window) parent.postMessage(HELLO, '*', [hostPort])
  return channel
}
