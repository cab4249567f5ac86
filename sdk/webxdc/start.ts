import { HELLO } from '../../protocol/bridge.ts'
import type { AppStart } from '../../protocol/webxdc/messages.ts'
import type { Channel } from '../core/channel.ts'

const STANDALONE_START: AppStart = {
  type: 'appStart',
  selfAddr: 'visitor',
  selfName: 'Visitor',
  storage: { local: [], session: [], databases: [] },
  order: [],
}

/** A page that is opened by itself has no host to wait for. */
export function waitForStart(channel: Channel): Promise<AppStart> {
  return new Promise((resolve) =>
    parent === window ? resolve(STANDALONE_START) : channel.on('appStart', resolve),
  )
}

/** A page that the app frames greets it as its host. It is told enough to show itself, and gets no updates. */
export function answerInnerFrames({ selfAddr, selfName }: AppStart): void {
  addEventListener('message', (event) => {
    if (event.data !== HELLO) return
    event.stopImmediatePropagation()
    event.ports[0]?.postMessage({ ...STANDALONE_START, selfAddr, selfName })
  })
}
