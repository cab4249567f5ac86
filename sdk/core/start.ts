import type { Gadget } from '../gadget.ts'
import { type Channel, openChannel } from './channel.ts'
import { type ErrorOptions, reportErrors } from './errors.ts'
import { startGadget } from './gadget.ts'
import { interceptLinks } from './links.ts'
import { createLog, type Log, mirrorConsole } from './log.ts'
import { removeWebRtc } from './webrtc.ts'

export interface Core {
  channel: Channel
  log: Log
  gadget: Promise<Gadget>
}

/** Sets up what frames of every gadget format share. It must run before the gadget's scripts. */
export function startCore(options: ErrorOptions = {}): Core {
  const channel = openChannel()
  const log = createLog(channel)
  const gadget = startGadget(channel)
  Object.assign(globalThis, { wavehost: { connect: () => gadget } })
  mirrorConsole(log)
  reportErrors(channel, log, options)
  interceptLinks(channel)
  removeWebRtc()
  return { channel, log, gadget }
}
