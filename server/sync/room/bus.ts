import type { Broadcast, Notice } from '../../../protocol/outline.ts'
import type { Head } from '../../storage/tables/log/log.ts'

/** One socket's awareness state, as its node has vouched for it. The JSON `null` withdraws it. */
export type SharedPresence = [client: number, participantId: string, json: string]

/** What a node tells the others that have the same wave open. */
export type WaveBusMessage =
  /** The log has come as far as this head, or without one the roster has changed. The database says how. */
  | { type: 'changed'; head?: Head }
  /** For all the wave's pages, or for one person's. */
  | { type: 'notice'; notice: Notice; to?: string }
  | { type: 'broadcasts'; items: Broadcast[] }
  | { type: 'presence'; items: SharedPresence[] }
  /** Everyone whose socket is at this node. A node that has just opened the wave asks for the others' too. */
  | { type: 'here'; ids: string[]; isNew?: boolean }

/** What a node tells all others. `ring` says that something has changed in a wave of each of these people. */
export type ServerBusMessage =
  { type: 'ring'; participantIds: string[] } | { type: 'signOut'; sessionIds: string[] }

export type BusHandler<Message> = (message: Message, node: string) => void

/** Carries news between nodes. Any of it may be lost, and nothing that is saved depends on it. */
export interface Bus {
  /** Whether news can travel just now. */
  readonly isConnected: boolean
  send(waveId: string, message: WaveBusMessage): void
  sendToAll(message: ServerBusMessage): void
  /** `onSubscribed` is called each time the subscription begins, after which nothing is missed. Returns a way to stop. */
  subscribe(waveId: string, handle: BusHandler<WaveBusMessage>, onSubscribed: () => void): () => void
  subscribeToAll(handle: BusHandler<ServerBusMessage>): void
  close(): void
}

/** For a node with no others to tell. */
export const NO_BUS: Bus = {
  isConnected: true,
  send() {},
  sendToAll() {},
  subscribe: () => () => {},
  subscribeToAll() {},
  close() {},
}
