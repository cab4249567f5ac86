// iGoogle's global functions, which predate `gadgets.*` and which GWT's loaders use.
import { escapeHtml } from '../../protocol/markup-urls.ts'
import type { Feed } from './feeds.ts'
import type { Gadgets } from './globals.ts'
import type { RequestParameters } from './io.ts'
import type { PrefsConstructor } from './prefs.ts'
import { sanitize } from './sanitize.ts'

function byId(id: string): HTMLElement | null {
  return document.getElementById(id)
}

/** Creates the global object at a dotted path, and sets its properties from alternating names and values. */
function exportSymbols(path: string, namesAndValues: unknown[]): void {
  let holder = globalThis as unknown as Record<string, unknown>
  for (const name of path.split('.')) {
    holder[name] ??= {}
    holder = holder[name] as Record<string, unknown>
  }
  for (let i = 0; i + 1 < namesAndValues.length; i += 2)
    holder[String(namesAndValues[i])] = namesAndValues[i + 1]
}

let lastUid = 0

export const legacyFunctions = {
  _gel: byId,
  _gelstn: (tag: string): HTMLCollection => document.getElementsByTagName(tag),
  _gelsbyregex: (tag: string, id: RegExp): Element[] =>
    [...document.getElementsByTagName(tag)].filter((each) => id.test(each.id)),
  _esc: encodeURIComponent,
  _unesc: decodeURIComponent,
  _hesc: (text: unknown): string => escapeHtml(String(text)),
  _trim: (text: string): string => text.trim(),
  _striptags: (html: string): string => html.replace(/<\/?[^>]+>/g, ''),
  _toggle(target: HTMLElement | string): void {
    const style = (typeof target === 'string' ? byId(target) : target)?.style
    if (style) style.display = style.display === 'none' ? 'block' : 'none'
  },
  _uid: (): number => lastUid++,
  _min: Math.min,
  _max: Math.max,
  _exportSymbols: exportSymbols,
  html_sanitize: sanitize,
}

export interface Legacy {
  _args(): Record<string, string>
  _IG_Prefs: PrefsConstructor
  _IG_RegisterOnloadHandler: Gadgets['util']['registerOnLoadHandler']
  _IG_AdjustIFrameHeight: Gadgets['window']['adjustHeight']
  _IG_SetTitle: Gadgets['window']['setTitle']
  _IG_FetchContent(url: string, callback: (text: string) => void): void
  _IG_FetchXmlContent(url: string, callback: (xml: Document | '') => void): void
  /** Here an entry's `Date` is in seconds. */
  _IG_FetchFeedAsJSON(
    url: string,
    callback: (feed: Feed | null) => void,
    count?: number,
    withSummaries?: boolean,
  ): void
  _IG_GetCachedUrl: Gadgets['io']['getProxyUrl']
  _IG_GetImageUrl: Gadgets['io']['getProxyUrl']
  _IG_GetImage(url: string): HTMLImageElement
  /** Returns a function that passes its own arguments first, and then these. */
  _IG_Callback(
    callback: (...given: never[]) => unknown,
    ...bound: unknown[]
  ): (...given: unknown[]) => unknown
  _IG_MiniMessage: Gadgets['MiniMessage']
  _IG_Tabs: Gadgets['TabSet']
  _IG_EmbedFlash(): boolean
  _IG_EmbedCachedFlash(): boolean
}

export function createLegacy(gadgets: Gadgets, LegacyPrefs: PrefsConstructor): Legacy {
  const { util, window, io, flash } = gadgets
  const fetchAs = <Data>(
    parameters: RequestParameters,
    url: string,
    callback: (data: Data | '') => void,
  ): void => io.makeRequest(url, ({ data }) => callback((data ?? '') as Data | ''), parameters)

  return {
    _args: () => util.getUrlParameters(),
    _IG_Prefs: LegacyPrefs,
    _IG_RegisterOnloadHandler: util.registerOnLoadHandler,
    _IG_AdjustIFrameHeight: window.adjustHeight,
    _IG_SetTitle: window.setTitle,
    _IG_FetchContent: (url, callback) => fetchAs({}, url, callback),
    _IG_FetchXmlContent: (url, callback) => fetchAs({ CONTENT_TYPE: 'DOM' }, url, callback),
    _IG_FetchFeedAsJSON: (url, callback, count, withSummaries) =>
      fetchAs<Feed>({ CONTENT_TYPE: 'FEED', NUM_ENTRIES: count, GET_SUMMARIES: withSummaries }, url, (feed) =>
        callback(
          feed
            ? { ...feed, Entry: feed.Entry.map((entry) => ({ ...entry, Date: entry.Date / 1000 })) }
            : null,
        ),
      ),
    _IG_GetCachedUrl: io.getProxyUrl,
    _IG_GetImageUrl: io.getProxyUrl,
    _IG_GetImage: (url) => Object.assign(document.createElement('img'), { src: url }),
    _IG_Callback:
      (callback, ...bound) =>
      (...given) =>
        Reflect.apply(callback, null, [...given, ...bound]),
    _IG_MiniMessage: gadgets.MiniMessage,
    _IG_Tabs: gadgets.TabSet,
    _IG_EmbedFlash: flash.embedFlash,
    _IG_EmbedCachedFlash: flash.embedFlash,
  }
}
