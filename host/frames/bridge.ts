import { computed, effect } from '@preact/signals'
import {
  type Company,
  type FrameMessage,
  HELLO,
  type HostMessage,
  parseFrameMessage,
} from '../../protocol/bridge.ts'
import type { Instance } from '../../protocol/outline.ts'
import { messageOf } from '../api.ts'
import type { Replica } from '../sync/replica.ts'

export interface FrameEvents {
  /** A page in the frame has reached the SDK: the first, or one that it reloaded or went on to. */
  greeted(): void
  loaded(): void
  resized(pixels: number): void
  threw(message: string): void
  /** A delta was turned down on the spot. Those that fail later are the replica's losses. */
  refused(reason: string): void
}

/** Connects a frame to its own instance and to nothing else. Returns a way to disconnect it. */
export function bridge(
  frame: HTMLIFrameElement,
  instance: Instance,
  replica: Replica,
  events: FrameEvents,
): () => void {
  let hangUp: (() => void) | undefined

  // Every frame's origin is "null", so only the source says which one this is.
  function onMessage({ source, data, ports: [port] }: MessageEvent<unknown>): void {
    if (source !== frame.contentWindow || data !== HELLO || !port) return
    hangUp?.()
    events.greeted()
    hangUp = converse(port, instance, replica, events)
  }

  addEventListener('message', onMessage)
  return () => {
    removeEventListener('message', onMessage)
    hangUp?.()
  }
}

function converse(port: MessagePort, instance: Instance, replica: Replica, events: FrameEvents): () => void {
  const send = (message: HostMessage): void => port.postMessage(message)

  function receive(message: FrameMessage): void {
    if (message.type === 'loaded') events.loaded()
    if (message.type === 'height') events.resized(message.pixels)
    if (message.type === 'error') events.threw(message.message)
    if (message.type !== 'delta') return
    const { id, delta } = message
    const answer = (refusal?: unknown): void =>
      send({ type: 'outcome', id, refusal: refusal ? messageOf(refusal) : undefined })
    try {
      replica.submit(instance.id, delta).then(answer, answer)
    } catch (refusal) {
      events.refused(messageOf(refusal))
      answer(refusal)
    }
  }
  port.onmessage = ({ data }: MessageEvent<unknown>) => {
    const message = parseFrameMessage(data)
    if (message) receive(message)
  }

  const company = (): Company => ({
    viewerId: replica.viewerId,
    participants: (replica.outline.peek()?.participants ?? []).map((participant) => ({
      ...participant,
      avatar: new URL(participant.avatar, document.baseURI).href,
    })),
  })
  const { state, stop } = replica.watch(instance.id, (changes) => send({ type: 'state', changes }))
  send({
    type: 'start',
    state,
    company: company(),
    writeRules: instance.writeRules,
    addedBy: instance.addedBy,
  })

  // Compared as text, so that a new title or a reconnection is not news of people.
  const people = computed(() => JSON.stringify(replica.outline.value?.participants))
  let told = people.value
  const stopTelling = effect(() => {
    if (people.value !== told) send({ type: 'company', company: company() })
    told = people.value
  })

  return () => {
    stop()
    stopTelling()
    port.close()
  }
}
