import { PREF_KEY_PREFIX, prefsIn } from '../../protocol/formats/xml.ts'
import type { Context } from './context.ts'
import { escapeString, parametersOf } from './util.ts'

/** A gadget's user prefs, which in Wave all participants share. */
export interface Prefs {
  getString(name: string): string
  getInt(name: string): number
  getFloat(name: string): number
  getBool(name: string): boolean
  getArray(name: string): string[]
  getMsg(name: string): string
  getLang(): string
  getCountry(): string
  getModuleId(): number
  /** Takes alternating names and values. The gadget must require the feature `setprefs`. */
  set(...namesAndValues: unknown[]): void
  setArray(name: string, values: unknown[]): void
}

export type PrefsConstructor = (new (moduleId?: unknown) => Prefs) & (() => Prefs)

/** Both constructors return the same instance. Calling `_IG_Prefs` turns escaping off for good, as it did in Wave. */
export function createPrefs({ config, gadget, channel }: Context): {
  Prefs: PrefsConstructor
  LegacyPrefs: PrefsConstructor
} {
  // Scripts read prefs before any message can arrive, so the host puts them in the frame's URL.
  const parameters = parametersOf(location.href)
  const values = new Map<string, string>()
  for (const [name, value] of Object.entries(parameters))
    if (name.startsWith('up_')) values.set(name.slice(3), value)
  void gadget.then((connected) =>
    connected.onState((_, changes) => {
      for (const [name, value] of prefsIn(changes)) values.set(name, value)
    }),
  )

  let escaping = true
  const raw = (name: string): string => values.get(name) ?? ''
  const escaped = (text: string): string => (escaping ? escapeString(text) : text)

  const withPrefs = (text: string, encode: (value: string) => string): string =>
    text.replace(/__UP_([\w.-]+?)__/g, (token, name: string) =>
      values.has(name) ? encode(raw(name)) : token,
    )
  if (config.title) channel.send({ type: 'title', text: withPrefs(config.title, String) })

  const prefs: Prefs = {
    getString: (name) => escaped(raw(name)),
    getInt: (name) => Number.parseInt(raw(name), 10) || 0,
    getFloat: (name) => Number.parseFloat(raw(name)) || 0,
    getBool: (name) => raw(name) === 'true' || prefs.getInt(name) !== 0,
    getArray: (name) =>
      raw(name)
        ? raw(name)
            .split('|')
            .map((item) => escaped(item.replaceAll('%7C', '|')))
        : [],
    getMsg: (name) =>
      withPrefs((Object.hasOwn(config.messages, name) && config.messages[name]) || '', escapeString),
    getLang: () => parameters.lang ?? 'en',
    getCountry: () => parameters.country ?? 'US',
    getModuleId: () => 0,
    set(...given) {
      if (!config.features.setprefs)
        throw new Error('To set prefs, the gadget must require the feature "setprefs".')
      const delta = new Map<string, string>()
      for (let i = 0; i + 1 < given.length; i += 2) {
        values.set(String(given[i]), String(given[i + 1]))
        delta.set(PREF_KEY_PREFIX + given[i], String(given[i + 1]))
      }
      void gadget.then((connected) => void (connected.canWrite() && connected.submitDelta(delta)))
    },
    setArray: (name, items) =>
      prefs.set(name, items.map((item) => String(item).replaceAll('|', '%7C')).join('|')),
  }

  function Prefs(): Prefs {
    return prefs
  }
  function LegacyPrefs(): Prefs {
    escaping = false
    return prefs
  }
  // So that what a gadget adds to the prototype reaches the instance.
  Prefs.prototype = LegacyPrefs.prototype = prefs
  return { Prefs: Prefs as PrefsConstructor, LegacyPrefs: LegacyPrefs as PrefsConstructor }
}
