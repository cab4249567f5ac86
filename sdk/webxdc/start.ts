import { HELLO } from '../../protocol/bridge.ts'
import type { AppStart } from '../../protocol/formats/webxdc/messages.ts'
import type { Channel } from '../core/channel.ts'

const STANDALONE_START: AppStart = {
  type: 'appStart',
  selfAddr: 'visitor',
  selfName: 'Visitor',
  storage: { local: [], session: [], databases: [] },
  order: [],
}

/** A page that is opened outside a frame has no host, so this resolves at once with defaults. */
export function waitForStart(channel: Channel): Promise<AppStart> {
  return new Promise((resolve) =>
    parent === window ? resolve(STANDALONE_START) : channel.on('appStart', resolve),
  )
}

/** A page in one of the app's own iframes sends its handshake to the app. It gets enough to render, but no updates. */
export function answerInnerFrames({ selfAddr, selfName }: AppStart): void {
  addEventListener('message', (event) => {
    if (event.data !== HELLO) return
    event.stopImmediatePropagation()
    event.ports[0]?.postMessage({ ...STANDALONE_START, selfAddr, selfName })
  })
}
