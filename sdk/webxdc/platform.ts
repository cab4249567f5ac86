// Where a frame differs from the page that a messenger gives an app, in ways that would stop the app or lose its work.
import { keepCookiesInMemory } from '../core/cookies.ts'

/** A page that is still there this long after it was to be unloaded has been kept. */
const UNLOAD_CANCELLED_AFTER_MS = 2000

/** Browsers have this only over TLS, and a messenger's pages count as that. */
function randomUUID(): string {
  const digits = crypto.getRandomValues(new Uint8Array(36))
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (kind, at: number) => {
    const digit = (digits[at] as number) % 16
    return (kind === 'x' ? digit : 8 + (digit % 4)).toString(16)
  })
}

function refusal(what: string): DOMException {
  return new DOMException(`A webxdc app cannot use ${what} here.`, 'NotAllowedError')
}

/** As in a browser whose person has turned them off. */
const NO_SERVICE_WORKERS = Object.assign(new EventTarget(), {
  controller: null,
  ready: new Promise(() => {}),
  register: () => Promise.reject(refusal('service workers')),
  getRegistration: async () => undefined,
  getRegistrations: async () => [],
})

/** A header is what closes WebRTC. But under that header, Chromium ends the frames' process if an inner frame tries it. */
class NoPeerConnection {
  constructor() {
    throw refusal('WebRTC')
  }
}

/** Apps save when they are hidden. In a tab that is closing, that comes too late for the host to hear, so it is told sooner. */
function hideBeforeUnload(): void {
  const HIDDEN = { hidden: true, visibilityState: 'hidden' }
  const announce = (): unknown => document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
  addEventListener('beforeunload', () => {
    if (document.hidden) return
    for (const [name, value] of Object.entries(HIDDEN))
      Object.defineProperty(document, name, { value, configurable: true })
    announce()
    setTimeout(() => {
      for (const name of Object.keys(HIDDEN)) Reflect.deleteProperty(document, name)
      announce()
    }, UNLOAD_CANCELLED_AFTER_MS)
  })
}

export function patchPlatform(): void {
  hideBeforeUnload()
  keepCookiesInMemory()
  if (!('randomUUID' in crypto)) Object.assign(crypto, { randomUUID })
  Object.assign(window, { RTCPeerConnection: NoPeerConnection, webkitRTCPeerConnection: NoPeerConnection })
  Object.defineProperty(navigator, 'serviceWorker', { value: NO_SERVICE_WORKERS, configurable: true })
  // In an opaque origin these exist and throw. Without them, an app that tests for them does without.
  for (const name of ['locks', 'storage']) Reflect.deleteProperty(Navigator.prototype, name)
  for (const name of ['caches', 'cookieStore', 'SharedWorker']) Reflect.deleteProperty(window, name)
}
