import { guarded } from '../core/callbacks.ts'
import { whenParsed } from '../core/page.ts'
import { toJson } from '../wave/values.ts'
import type { Context } from './context.ts'

const { parse } = JSON

/** Wave's container loaded these for every gadget, or with `wave`. */
const IMPLIED_FEATURES = ['core', 'wave', 'rpc', 'dynamic-height']

export interface Util {
  registerOnLoadHandler(handler: () => void): void
  runOnLoadHandlers(): void
  getUrlParameters(url?: string): Record<string, string>
  hasFeature(name: string): boolean
  getFeatureParameters(name: string): Record<string, string> | null
  makeClosure(
    scope: unknown,
    callback: (...given: never[]) => unknown,
    ...bound: unknown[]
  ): (...more: unknown[]) => unknown
  makeEnum<Name extends string>(names: readonly Name[]): { [Each in Name]: Each }
  escape<T>(value: T, deep?: boolean): T
  escapeString(text: string): string
  unescapeString(text: string): string
}

export function makeEnum<Name extends string>(names: readonly Name[]): { [Each in Name]: Each } {
  return Object.fromEntries(names.map((name) => [name, name])) as { [Each in Name]: Each }
}

/** The parameters of a URL's query string and fragment, merged. */
export function parametersOf(url: string): Record<string, string> {
  return Object.fromEntries(new URLSearchParams(url.replace(/^[^?#]*[?#]/, '').replace('#', '&')))
}

/** The ampersand is left alone, as it was in Wave. */
export function escapeString(text: string): string {
  if (!text) return text
  return String(text)
    .replaceAll('\0', '')
    .replace(/["'<>\\\n\r\u2028\u2029]/g, (character) => `&#${character.charCodeAt(0)};`)
}

function escapeValue(value: unknown, deep = false): unknown {
  if (typeof value === 'string') return escapeString(value)
  if (Array.isArray(value)) return value.map((item) => escapeValue(item))
  if (!deep || typeof value !== 'object' || value === null) return value
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [escapeString(key), escapeValue(item, true)]),
  )
}

export function createUtil({ config, log }: Context): Util {
  const parameters = { libs: '', rpctoken: '0', ...parametersOf(location.href), view: config.view }
  const features = new Map([
    ...IMPLIED_FEATURES.map((name) => [name, {}] as const),
    ...Object.entries(config.features),
  ])
  const handlers: Array<() => void> = []
  let phase: 'waiting' | 'running' | 'done' = 'waiting'

  function runOnLoadHandlers(): void {
    if (phase !== 'waiting') return
    phase = 'running'
    for (const handler of handlers) guarded(() => handler?.())
    phase = 'done'
  }
  // The page ends with a script that calls this, unless a tag that was never closed has swallowed it.
  void whenParsed().then(runOnLoadHandlers)

  return {
    runOnLoadHandlers,
    registerOnLoadHandler(handler) {
      if (phase === 'done') log('warning', 'An onload handler was registered too late to run.')
      else handlers.push(handler)
    },
    getUrlParameters: (url) => (url ? parametersOf(url) : parameters),
    hasFeature: (name) => features.has(name),
    getFeatureParameters: (name) => features.get(name) ?? null,
    makeClosure:
      (scope, callback, ...bound) =>
      (...more) =>
        Reflect.apply(callback, scope, [...bound, ...more]),
    makeEnum,
    escape: escapeValue as Util['escape'],
    escapeString,
    unescapeString: (text) =>
      text?.replace(/&#(\d+);/g, (_, code: string) => String.fromCharCode(Number(code))),
  }
}

export const json = {
  /** Returns `false` for what is not JSON. */
  parse(text: string): unknown {
    try {
      return parse(text)
    } catch {
      return false
    }
  },
  stringify(value: unknown): string | null {
    try {
      return toJson(value) ?? null
    } catch {
      return null
    }
  },
}
