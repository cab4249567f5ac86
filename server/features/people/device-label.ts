import type { Request } from 'express'

/** In the order to try them, since each browser also claims to be those after it. */
const BROWSERS = { Edge: /Edg/, Firefox: /Firefox|FxiOS/, Chrome: /Chrome|CriOS/, Safari: /Safari/ }
const SYSTEMS = {
  iPhone: /iPhone/,
  iPad: /iPad/,
  Android: /Android/,
  Windows: /Windows/,
  Mac: /Mac/,
  Linux: /Linux/,
}

/** A label such as "Firefox on Linux". It copies no text from the User-Agent header. */
export function deviceLabel({ headers: { 'user-agent': userAgent = '' } }: Request): string {
  const first = (names: Record<string, RegExp>): string[] =>
    Object.keys(names)
      .filter((name) => names[name]?.test(userAgent))
      .slice(0, 1)
  return [...first(BROWSERS), ...first(SYSTEMS)].join(' on ') || 'A script'
}
