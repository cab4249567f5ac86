// Where a frame differs from the page that a messenger gives an app, in ways that would stop the app as it starts.
import { keepCookiesInMemory } from '../core/cookies.ts'

/** Browsers have this only over TLS, and a messenger's pages count as that. */
function randomUUID(): string {
  const digits = crypto.getRandomValues(new Uint8Array(36))
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (kind, at: number) => {
    const digit = (digits[at] as number) % 16
    return (kind === 'x' ? digit : 8 + (digit % 4)).toString(16)
  })
}

export function mendPlatform(): void {
  keepCookiesInMemory()
  if (!('randomUUID' in crypto)) Object.assign(crypto, { randomUUID })
  // In an opaque origin these exist and throw. Without them, an app that tests for them does without.
  for (const name of ['serviceWorker', 'locks', 'storage']) Reflect.deleteProperty(Navigator.prototype, name)
  for (const name of ['caches', 'cookieStore', 'SharedWorker']) Reflect.deleteProperty(window, name)
}
