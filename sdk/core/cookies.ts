/** In an opaque origin `document.cookie` throws, so this replaces it with cookies that last until the page unloads. */
export function keepCookiesInMemory(): void {
  const cookies = new Map<string, string>()
  Object.defineProperty(document, 'cookie', {
    get: () => [...cookies.values()].join('; '),
    set(text: string) {
      const [pair = ''] = String(text).split(';')
      const name = pair.replace(/=.*/s, '').trim()
      const expiry = Date.parse(/;\s*expires=([^;]*)/i.exec(text)?.[1] ?? '')
      if (expiry < Date.now() || /;\s*max-age=(0|-)/i.test(text)) cookies.delete(name)
      else cookies.set(name, pair.trim())
    },
  })
}
