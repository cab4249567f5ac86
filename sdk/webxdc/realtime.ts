// The realtime channel, over broadcasts. Each broadcast is a list of packets in Base64.

import { MAX_PACKETS_LENGTH } from '../../protocol/formats/webxdc/app.ts'
import { MAX_UPDATE_BYTES } from '../../protocol/formats/webxdc/updates.ts'
import { MiB } from '../../protocol/limits.ts'
import type { Gadget } from '../gadget.ts'
import { fromBase64, toBase64 } from './base64.ts'

/** These rates stay below those at which the host drops broadcasts and the server throttles the sender's updates. */
const MIN_INTERVAL_MS = 20
const BYTES_PER_MS = 2000
const MAX_WAITING_BYTES = 16 * MiB

interface Membership {
  listener?(data: Uint8Array): void
}

interface RealtimeChannel {
  setListener(listener: (data: Uint8Array) => void): void
  send(data: Uint8Array): void
  leave(): void
}

/** Sends a packet at once if the channel is idle. Otherwise it is queued, and sent in one broadcast with later ones. */
function throttledSender(gadget: Promise<Gadget>): (packet: string) => void {
  const waiting: string[] = []
  let waitingBytes = 0
  let isThrottled = false

  function flush(): void {
    isThrottled = waiting.length > 0
    if (!isThrottled) return
    let count = 0
    let length = 1
    for (const packet of waiting) {
      if (length + packet.length + 3 > MAX_PACKETS_LENGTH) break
      length += packet.length + 3
      waitingBytes -= packet.length + 3
      count++
    }
    const packets = waiting.splice(0, count)
    void gadget.then((gadget) => gadget.broadcast(packets))
    setTimeout(flush, Math.max(MIN_INTERVAL_MS, length / BYTES_PER_MS))
  }

  return (packet) => {
    if (waitingBytes > MAX_WAITING_BYTES) return
    waiting.push(packet)
    waitingBytes += packet.length + 3
    if (!isThrottled) flush()
  }
}

/** Returns `joinRealtimeChannel`. */
export function realtimeOver(gadget: Promise<Gadget>): () => RealtimeChannel {
  const send = throttledSender(gadget)
  let joined: Membership | undefined

  function receive(packets: unknown): void {
    for (const packet of Array.isArray(packets) ? packets : []) {
      if (!joined?.listener || typeof packet !== 'string' || /[^\da-z+/=]/i.test(packet)) continue
      try {
        joined.listener(fromBase64(packet))
      } catch (error) {
        reportError(error)
      }
    }
  }
  // Deferred out of the SDK's callback, where an update sent in reply would be throttled as a possible feedback loop.
  void gadget.then((gadget) => gadget.onBroadcast((packets) => queueMicrotask(() => receive(packets))))

  return () => {
    if (joined) throw new Error('The realtime channel has been joined already, so leave it first.')
    const own: Membership = {}
    joined = own
    const checkJoined = (): void => {
      if (joined !== own) throw new Error('This realtime channel has been left, so join it again.')
    }
    return {
      setListener(listener) {
        checkJoined()
        own.listener = listener
      },
      send(data) {
        checkJoined()
        if (!(data instanceof Uint8Array)) throw new TypeError('The realtime channel sends a Uint8Array.')
        if (data.length > MAX_UPDATE_BYTES)
          throw new RangeError(`The packet has ${data.length} bytes, and the most is ${MAX_UPDATE_BYTES}.`)
        send(toBase64(data))
      },
      leave() {
        if (joined === own) joined = undefined
      },
    }
  }
}
