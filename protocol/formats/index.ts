// What the server's core and the page need to know of gadget formats, so that they never ask which one a gadget has.

import type { Limits } from '../limits.ts'
import { rootOf } from '../state.ts'
import type { WebxdcDetails } from './webxdc/app.ts'
import { MAX_PACKETS_LENGTH } from './webxdc/app.ts'
import type { XmlDetails } from './xml.ts'

/** What a manifest or an instance holds for its format. An HTML gadget has none of these. */
export interface FormatDetails {
  /** Only for a gadget in Google Wave's format. */
  xml?: XmlDetails
  /** Only for a webxdc app. */
  webxdc?: WebxdcDetails
}

export function formatDetailsOf({ xml, webxdc }: FormatDetails): FormatDetails {
  return { xml, webxdc }
}

/** webxdc's realtime channel runs on broadcasts, and its spec says how large a packet it must carry. */
export function broadcastLimitsOf(instance: FormatDetails | undefined, limits: Limits): Limits {
  return instance?.webxdc ? { ...limits, broadcast: Math.max(limits.broadcast, MAX_PACKETS_LENGTH) } : limits
}

/** The roots whose keys must keep the order of their creation. Only XML gadgets need that, and it costs bytes to send. */
export function rootsWithKeyOrder({
  instances,
}: {
  instances: Array<FormatDetails & { id: string }>
}): string[] {
  return instances.filter(({ xml }) => xml).map(({ id }) => rootOf(id))
}
