import type { LogLevel } from '../../protocol/bridge.ts'
import type { Context } from './context.ts'
import { createGoogleLoader, type GoogleLoader } from './google.ts'
import { createIo, type Io } from './io.ts'
import { createLegacy, type Legacy, legacyFunctions } from './legacy.ts'
import { createOsapi, type Osapi } from './osapi.ts'
import { createPrefs, type PrefsConstructor } from './prefs.ts'
import { createRpc, type Rpc } from './rpc.ts'
import { TabSet } from './tabs.ts'
import { createUtil, json, makeEnum, type Util } from './util.ts'
import { createViews, type Views } from './views.ts'
import { createWaveLayer, type FullWave } from './wave-layer.ts'
import { MiniMessage } from './widgets.ts'
import { createWindow, type GadgetWindow } from './window.ts'

const LOG_THRESHOLDS = { INFO: 1, WARNING: 2, ERROR: 3, NONE: 4 }

/** Wave had no skin, so every property is unset. */
const skins = {
  Property: makeEnum(['BG_IMAGE', 'BG_COLOR', 'FONT_COLOR', 'BG_POSITION', 'BG_REPEAT', 'ANCHOR_COLOR']),
  getProperty: (_name: string): string => '',
}

export interface Gadgets {
  util: Util
  window: GadgetWindow
  Prefs: PrefsConstructor
  json: typeof json
  io: Io
  rpc: Rpc
  views: Views
  MiniMessage: typeof MiniMessage
  TabSet: typeof TabSet
  skins: typeof skins
  /** No browser has Flash any more, so its version is 0 and embedding fails. */
  flash: { getMajorVersion(): number } & Record<
    'embedFlash' | 'embedCachedFlash',
    (...given: unknown[]) => boolean
  >
  log: ((message: unknown) => void) & typeof LOG_THRESHOLDS
  warn(message: unknown): void
  error(message: unknown): void
  setLogLevel(threshold: number): void
}

export type Globals = { wave: FullWave; gadgets: Gadgets; osapi: Osapi; google: GoogleLoader } & Legacy &
  typeof legacyFunctions

/** Everything that an XML gadget finds on its window. */
export function createGlobals(context: Context): Globals {
  const { Prefs, LegacyPrefs } = createPrefs(context)
  const layer = createWaveLayer(context)
  const window = createWindow(context)
  const views = createViews(context)

  let threshold = LOG_THRESHOLDS.INFO
  const logAt =
    (level: LogLevel, rank: number) =>
    (message: unknown): void => {
      if (rank >= threshold) context.log(level, message)
    }
  function embedFlash(): boolean {
    context.log('warning', 'The gadget uses Flash, which browsers no longer have.')
    return false
  }

  const gadgets: Gadgets = {
    util: createUtil(context),
    io: createIo(context),
    rpc: createRpc(context, { layer, window, views, prefs: Prefs() }),
    window,
    views,
    Prefs,
    json,
    MiniMessage,
    TabSet,
    skins,
    flash: { getMajorVersion: () => 0, embedFlash, embedCachedFlash: embedFlash },
    log: Object.assign(logAt('info', LOG_THRESHOLDS.INFO), LOG_THRESHOLDS),
    warn: logAt('warning', LOG_THRESHOLDS.WARNING),
    error: logAt('error', LOG_THRESHOLDS.ERROR),
    setLogLevel(level) {
      threshold = level
    },
  }
  return {
    wave: layer.wave,
    gadgets,
    osapi: createOsapi(context),
    google: createGoogleLoader(context),
    ...legacyFunctions,
    ...createLegacy(gadgets, LegacyPrefs),
  }
}
