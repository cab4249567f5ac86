// What the page keeps in IndexedDB. Browsers hold records from earlier releases, so these shapes must stay readable.
import type { ClientIds } from '../../protocol/authors.ts'
import type { Limits } from '../../protocol/limits.ts'
import type { KeyOrder, Outline } from '../../protocol/outline.ts'
import type { Body } from '../../protocol/rich-text/vocabulary.ts'
import type { Delta } from '../../protocol/state.ts'

/** A wave as this device last saw it. It is a cache, and can be deleted at any time. */
export interface Copy {
  document: Uint8Array
  epoch: string
  keyOrder: KeyOrder
  clients: ClientIds
  outline: Outline
  limits: Limits
}

/** A change that the server has not yet confirmed. This may be the only record of it. */
export interface WrittenChange {
  /** Sorts in the order in which changes were made, and is unique across tabs. */
  order: [time: number, client: number, serial: number]
  postId: string
  /** The Yjs update that the change made. Sending it twice does no harm. */
  update: Uint8Array
  client: number
  endClock: number
}

export type UnsavedDelta = WrittenChange & { delta: Delta }
export type UnsavedEdit = WrittenChange & { bodyId: string | undefined }
export type UnsavedChange = UnsavedDelta | UnsavedEdit

/** A message that is not in the wave yet. */
export interface Draft {
  order: [id: string]
  id: string
  time: number
  parent: string | null
  body: Body
  state: 'writing' | 'sending'
  /** Why the server refused to post it. */
  refusal?: string
}

/** A change to a private state that the server has not yet confirmed. */
export interface UnsavedPrivateDelta {
  order: [time: number, serial: number]
  instanceId: string
  delta: Delta
}
