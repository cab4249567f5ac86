import type { Broadcast } from '../../../protocol/outline.ts'
import type { Frame } from '../../../protocol/wire.ts'

type Listener = (text: string, senderId: string) => void

/** Sends and receives gadgets' broadcasts over the wave's socket. While offline, they are dropped. */
export class Broadcasts {
  private readonly listeners = new Map<Listener, string>()

  constructor(private readonly transmit: (frame: Frame) => void) {}

  send(instanceId: string, text: string): void {
    this.transmit({ type: 'broadcast', instanceId, payload: new TextEncoder().encode(text) })
  }

  watch(instanceId: string, listener: Listener): () => void {
    this.listeners.set(listener, instanceId)
    return () => this.listeners.delete(listener)
  }

  receive(items: Broadcast[]): void {
    for (const [instanceId, senderId, text] of items)
      for (const [listener, id] of this.listeners) if (id === instanceId) listener(text, senderId)
  }
}
