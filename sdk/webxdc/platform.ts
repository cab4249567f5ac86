// Patches the differences between a sandboxed frame and a messenger's webview that would break an app or lose its data.
import { keepCookiesInMemory } from '../core/cookies.ts'

/** If the page is still running this long after `beforeunload`, the unload was cancelled. */
const UNLOAD_CANCELLED_AFTER_MS = 2000

/** Browsers have `crypto.randomUUID` only in secure contexts, which a messenger's pages always are. */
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

/** Behaves like a browser in which service workers are disabled. */
const NO_SERVICE_WORKERS = Object.assign(new EventTarget(), {
  controller: null,
  ready: new Promise(() => {}),
  register: () => Promise.reject(refusal('service workers')),
  getRegistration: async () => undefined,
  getRegistrations: async () => [],
})

/**
 * A response header is what blocks WebRTC. This stub exists because, under that header, Chromium kills the frames'
 * process if a nested frame tries to use WebRTC.
 */
class NoPeerConnection {
  constructor() {
    throw refusal('WebRTC')
  }
}

/**
 * Apps save on `visibilitychange`. In a closing tab that event is too late for the host to receive the write, so it is
 * simulated earlier, at `beforeunload`.
 */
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
  // In an opaque origin these exist but throw. Removing them lets an app's feature detection fall back.
  for (const name of ['locks', 'storage']) Reflect.deleteProperty(Navigator.prototype, name)
  for (const name of ['caches', 'cookieStore', 'SharedWorker']) Reflect.deleteProperty(window, name)
}
