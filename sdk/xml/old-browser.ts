// Restores browser behaviour of 2009 that gadgets rely on, and that a sandboxed frame lacks today.
import type { Channel } from '../core/channel.ts'
import { keepCookiesInMemory } from '../core/cookies.ts'
import { clickedLink } from '../core/links.ts'

/** Runs code at the top level of the page, as a script element does. */
export function runScript(code: string): void {
  const script = document.createElement('script')
  script.text = code
  document.head.appendChild(script).remove()
}

/** Runs a `javascript:` URL, which browsers ignore in the sandbox. Returns whether the URL was one. */
function runUrl(url: string | null | undefined): boolean {
  const code = /^\s*javascript:(.*)/is.exec(url ?? '')?.[1]
  if (code === undefined) return false
  runScript(
    code.replace(/(%[\da-f]{2})+/gi, (escapes) => new URLSearchParams(`=${escapes}`).get('') ?? escapes),
  )
  return true
}

/** Lasts as long as the page, and is shared with nothing. */
function memoryStorage(): Storage {
  const items: Record<string, string> = Object.create({
    getItem: (key: string) => (Object.hasOwn(items, key) ? items[key] : null),
    setItem: (key: string, value: unknown) => void Object.assign(items, { [key]: String(value) }),
    removeItem: (key: string) => void delete items[key],
    key: (index: number) => Object.keys(items)[index] ?? null,
    clear() {
      for (const key of Object.keys(items)) delete items[key]
    },
    get length() {
      return Object.keys(items).length
    },
  })
  return items as unknown as Storage
}

export function emulateOldBrowser(channel: Channel): void {
  addEventListener(
    'click',
    (event) => runUrl(clickedLink(event)?.getAttribute('href')) && event.preventDefault(),
  )
  addEventListener('submit', (event) => {
    if (!event.defaultPrevented && runUrl((event.target as Element).getAttribute('action')))
      event.preventDefault()
  })

  keepCookiesInMemory()
  for (const name of ['localStorage', 'sessionStorage']) {
    Object.defineProperty(window, name, { value: memoryStorage(), configurable: true, writable: true })
  }
  // Firefox let these be called without `new`.
  for (const name of ['Image', 'Option', 'Audio', 'XMLHttpRequest'] as const) {
    const callable = new Proxy(window[name], {
      apply: (Constructor, _, given) => Reflect.construct(Constructor, given),
    })
    Object.assign(window, { [name]: callable })
  }
  window.open = (url) => {
    if (url) channel.send({ type: 'link', text: String(url) })
    return null
  }
}
