// URL rewriting for the loading APIs that exist in both a page and its workers.

import type { AppFrameConfig } from '../../protocol/formats/webxdc/app.ts'
import { rewriteCss, type UrlMap } from '../../protocol/markup-urls.ts'

/** What a worker's bootstrap script finds in the global `wavehostWorker`. */
export interface WorkerConfig extends AppFrameConfig {
  origin: string
  /** The app's script, and the URL that it resolves others against. They differ if the script is a blob. */
  url: string
  base: string
  isModule: boolean
}

export function localiseRequests(local: UrlMap): void {
  const { fetch, XMLHttpRequest, Request, FontFace } = globalThis
  const located = (input: RequestInfo | URL): RequestInfo =>
    input instanceof Request ? input : local(String(input))
  globalThis.fetch = (input, options) => fetch(located(input), options)
  globalThis.Request = new Proxy(Request, {
    construct: (_, [input, options], kind) => Reflect.construct(Request, [located(input), options], kind),
  })
  globalThis.FontFace = new Proxy(FontFace, {
    construct: (_, [family, source, options]) =>
      new FontFace(family, typeof source === 'string' ? rewriteCss(source, local) : source, options),
  })
  const { open } = XMLHttpRequest.prototype
  XMLHttpRequest.prototype.open = function (method: string, url: string | URL, ...rest: unknown[]) {
    Reflect.apply(open, this, [method, local(String(url)), ...rest])
  }
}

/** An opaque origin can start only classic workers from blob: URLs, so a bootstrap blob loads the app's script. */
export function shimWorkers(config: AppFrameConfig, local: UrlMap, baseOf: () => string): void {
  globalThis.Worker = new Proxy(Worker, {
    construct(Native, [script, options]: [string | URL, WorkerOptions?], kind) {
      const url = new URL(local(String(script)), baseOf()).href
      const isModule = options?.type === 'module'
      const { origin } = new URL(baseOf())
      const workerConfig: WorkerConfig = {
        ...config,
        origin,
        url,
        base: url.startsWith('http') ? url : baseOf(),
        isModule,
      }
      const code = `self.wavehostWorker=${JSON.stringify(workerConfig)};importScripts(${JSON.stringify(origin + config.workerScript)})`
      const blob = URL.createObjectURL(new Blob([code], { type: 'text/javascript' }))
      const worker = Reflect.construct(Native, [blob, { ...options, type: 'classic' }], kind)
      revoke(blob)
      keep(url)
      return worker
    },
  })

  // An app may revoke its script's blob: URL right after `new Worker`, before the bootstrap script has loaded it.
  const revoke = URL.revokeObjectURL
  const needed = new Set<string>()
  const keep = (url: string): unknown => url.startsWith('blob:') && needed.add(url)
  URL.revokeObjectURL = (url) => (needed.has(url) ? undefined : revoke(url))
}
