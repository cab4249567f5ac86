import type { Participant } from './outline.ts'
import type { Delta } from './state.ts'
import type { WriteRule } from './write-rules.ts'

/** What a frame may do, both as the iframe's attribute and in the header of every file it loads. */
export const SANDBOX = 'allow-scripts allow-forms allow-modals'

/** A frame posts this to its parent with a port, each time it loads. All else goes over that port. */
export const HELLO = 'wavehost:hello'

/** Who is in the wave, as a frame learns it. Avatars are absolute URLs. */
export interface Company {
  participants: Participant[]
  viewerId: string
}

export type HostMessage =
  | { type: 'start'; state: Delta; company: Company; writeRules: WriteRule[]; addedBy: string }
  | { type: 'state'; changes: Delta }
  | { type: 'company'; company: Company }
  | { type: 'outcome'; id: number; refusal?: string }

export type FrameMessage =
  | { type: 'loaded' }
  | { type: 'delta'; id: number; delta: Delta }
  | { type: 'height'; pixels: number }
  | { type: 'error'; message: string }

function isDelta(delta: unknown): delta is Delta {
  const isChange = (change: unknown): boolean =>
    Array.isArray(change) &&
    typeof change[0] === 'string' &&
    (change[1] === null || typeof change[1] === 'string')
  // findIndex, unlike every, does not pass over the holes of a sparse array.
  return Array.isArray(delta) && delta.findIndex((change) => !isChange(change)) === -1
}

/** A frame runs a stranger's code, so nothing it sends is believed until it has been through here. */
export function parseFrameMessage(data: unknown): FrameMessage | undefined {
  if (typeof data !== 'object' || data === null) return undefined
  const { type, id, delta, pixels, message } = data as Record<string, unknown>
  if (type === 'loaded') return { type }
  if (type === 'delta' && typeof id === 'number' && isDelta(delta)) return { type, id, delta }
  if (type === 'height' && typeof pixels === 'number' && pixels >= 0) return { type, pixels }
  if (type === 'error' && typeof message === 'string') return { type, message: message.slice(0, 500) }
  return undefined
}
