// `window.webxdc`, as version 1.3 of the spec has it.

import type { AppStart } from '../../protocol/formats/webxdc/messages.ts'
import { MAX_UPDATE_BYTES, updateKey } from '../../protocol/formats/webxdc/updates.ts'
import { byteLength } from '../../protocol/state.ts'
import type { Core } from '../core/start.ts'
import { importFiles, offerOf } from './files.ts'
import { realtimeOver } from './realtime.ts'
import { UpdateFeed, type UpdateListener } from './update-feed.ts'

/** Apps that autosave use this as their interval. Updates are stored for ever, so it is deliberately not shorter. */
const SEND_INTERVAL_MS = 500

const { stringify } = JSON

function serialise(update: unknown): string {
  const { payload, info, href, document, summary, notify } = Object(update) as Record<string, unknown>
  const json = stringify({ payload, info, href, document, summary, notify })
  if (!json.startsWith('{"payload":'))
    throw new TypeError('An update needs a payload that JSON can hold, even if that is null.')
  const size = byteLength(json)
  if (size > MAX_UPDATE_BYTES)
    throw new RangeError(`The update has ${size} bytes, and sendUpdateMaxSize is ${MAX_UPDATE_BYTES}.`)
  return json
}

/** Updates are delivered only once `loaded` resolves, since a listener set early may rely on later scripts. */
export function createWebxdc({ channel, gadget }: Core, start: AppStart, loaded: Promise<void>): object {
  const feed = Promise.all([gadget, loaded]).then(([gadget]) => new UpdateFeed(gadget, channel, start.order))
  let clock = 0
  let send = (json: string): void => void gadget.then(() => send(json))
  void gadget.then((gadget) => {
    // Sends synchronously, so that an update sent by a listener is flagged `fromCallback`, as a possible feedback loop.
    send = (json) => {
      if (!gadget.canWrite()) return
      clock = Math.max(clock, gadget.state.size) + 1
      void gadget.submitDelta({ [updateKey(gadget.viewer.id, clock, gadget.newId())]: json })
    }
  })

  return {
    selfAddr: start.selfAddr,
    selfName: start.selfName,
    sendUpdateInterval: SEND_INTERVAL_MS,
    sendUpdateMaxSize: MAX_UPDATE_BYTES,
    sendUpdate(update: unknown): Promise<void> {
      send(serialise(update))
      return Promise.resolve()
    },
    setUpdateListener: async (listener: UpdateListener, serial: unknown = 0): Promise<void> =>
      (await feed).listen(listener, Math.max(0, Math.floor(Number(serial)) || 0)),
    /** Predates listeners getting the backlog. It returns nothing, so that an app using both gets each update once. */
    getAllUpdates: async (): Promise<never[]> => [],
    joinRealtimeChannel: realtimeOver(gadget),
    async sendToChat(message: unknown): Promise<void> {
      channel.send({ type: 'app', request: { type: 'sendToChat', ...offerOf(message) } })
    },
    importFiles,
  }
}
