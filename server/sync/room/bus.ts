import type { Broadcast, Notice } from '../../../protocol/outline.ts'
import type { Head } from '../../storage/tables/log/log.ts'

/** One socket's awareness state, already validated by its node. The JSON `null` withdraws it. */
export type SharedPresence = [client: number, participantId: string, json: string]

/** What a node tells the others that have the same wave open. */
export type WaveBusMessage =
  /**
   * The log has reached `head` or, if there is no `head`, the roster has changed. Receivers read the change from the
   * database.
   */
  | { type: 'changed'; head?: Head }
  /** For all the wave's pages, or for one person's. */
  | { type: 'notice'; notice: Notice; to?: string }
  | { type: 'broadcasts'; items: Broadcast[] }
  | { type: 'presence'; items: SharedPresence[] }
  /** The participants who are connected to this node. `isNew` asks the other nodes to send theirs. */
  | { type: 'here'; ids: string[]; isNew?: boolean }

/** What a node tells all others. `ring` means that these people's inboxes have changed. */
export type ServerBusMessage =
  { type: 'ring'; participantIds: string[] } | { type: 'signOut'; sessionIds: string[] }

export type BusHandler<Message> = (message: Message, node: string) => void

/** Carries messages between nodes. Any message may be lost, and no stored data depends on one. */
export interface Bus {
  readonly isConnected: boolean
  send(waveId: string, message: WaveBusMessage): void
  sendToAll(message: ServerBusMessage): void
  /**
   * `onSubscribed` is called each time the subscription starts or resumes, since earlier messages may have been missed.
   * Returns a function that unsubscribes.
   */
  subscribe(waveId: string, handle: BusHandler<WaveBusMessage>, onSubscribed: () => void): () => void
  subscribeToAll(handle: BusHandler<ServerBusMessage>): void
  close(): void
}

/** The bus of a server without Redis. It drops every message. */
export const NO_BUS: Bus = {
  isConnected: true,
  send() {},
  sendToAll() {},
  subscribe: () => () => {},
  subscribeToAll() {},
  close() {},
}
