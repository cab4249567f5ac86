// Provides IndexedDB, which an opaque origin lacks. The polyfill is large, so it is fetched only if the app uses it.
import type { AppRequest, AppStart, Items } from '../../protocol/formats/webxdc/messages.ts'
import type { Channel } from '../core/channel.ts'

/** The name of the global under which the polyfill's script exposes itself. */
export const POLYFILL_GLOBAL = 'wavehostDatabases'

export interface IndexedDbPolyfill {
  /** `indexedDB` and its classes. */
  globals: Record<string, unknown>
  /** Fills the databases with what was saved, and reports each later change. */
  persist(saved: Items, onChange: (changes: Items) => void): Promise<void>
}

const CLASSES =
  'Cursor CursorWithValue Database Factory Index KeyRange ObjectStore OpenDBRequest Record Request Transaction VersionChangeEvent'
const NAMES = ['indexedDB', ...CLASSES.split(' ').map((name) => `IDB${name}`)]

const { open } = XMLHttpRequest.prototype

function define(name: string, value: unknown): void {
  Object.defineProperty(window, name, { value, configurable: true, writable: true })
}

/**
 * This is called from a getter, so the request is synchronous. It is made once, and the response is cached for good.
 */
function load(url: string): IndexedDbPolyfill {
  const request = new XMLHttpRequest()
  open.call(request, 'GET', url, false)
  request.send()
  new Function(request.responseText)()
  const polyfill: IndexedDbPolyfill = Reflect.get(window, POLYFILL_GLOBAL)
  for (const name of NAMES) define(name, polyfill.globals[name])
  return polyfill
}

export async function provideDatabases(channel: Channel, { storage }: AppStart, url: string): Promise<void> {
  const start = (): Promise<void> =>
    load(url).persist(storage.databases.splice(0), (changes) =>
      channel.send({
        type: 'app',
        request: { type: 'store', area: 'databases', changes } satisfies AppRequest,
      }),
    )
  if (storage.databases.length > 0) return start()
  for (const name of NAMES) {
    Object.defineProperty(window, name, {
      configurable: true,
      get() {
        void start()
        return Reflect.get(window, name)
      },
      set: (value) => define(name, value),
    })
  }
}
