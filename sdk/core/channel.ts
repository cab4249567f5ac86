import { type FrameMessage, HELLO, type HostMessage, type Question } from '../../protocol/bridge.ts'
import type { OutsideAnswer } from '../../protocol/xml-gadget.ts'

type HostMessageOf<Type> = Extract<HostMessage, { type: Type }>

/** A frame's line to its host. */
export interface Channel {
  send(message: FrameMessage): void
  /** Rejects with the reason if the host or the server says no. */
  ask(question: Question): Promise<OutsideAnswer | undefined>
  /** Each type of message has one receiver. */
  on<Type extends HostMessage['type']>(type: Type, receive: (message: HostMessageOf<Type>) => void): void
}

/** A channel over any means of sending, with the function that takes in what the host says. */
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
    ask: (question) =>
      new Promise((resolve, reject) => {
        channel.send({ ...question, id: ++lastId })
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

/** The port is new with each load of the frame, and holds messages until the host has taken it. */
export function openChannel(): Channel {
  const { port1: port, port2: hostPort } = new MessageChannel()
  const { channel, receive } = createChannel((message) => port.postMessage(message))
  port.onmessage = ({ data }: MessageEvent<HostMessage>) => receive(data)
  if (parent !== window) parent.postMessage(HELLO, '*', [hostPort])
  return channel
}
