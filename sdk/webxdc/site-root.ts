// Makes the package's folder behave as the root of a site, which is where a messenger serves an app from.

import type { AppFrameConfig } from '../../protocol/formats/webxdc/app.ts'
import { rewriteNavigations, toPackageUrl } from '../../protocol/formats/webxdc/urls.ts'
import { prologueOf, rewriteHtml, type UrlMap } from '../../protocol/markup-urls.ts'
import { localiseUrls } from '../core/urls.ts'
import { localiseRequests, shimWorkers } from './requests.ts'
import { inlineSprites } from './sprites.ts'

const IMPORT_MAP = /(<script\s[^<>]{0,200}\bimportmap\b[^<>]{0,200}>)(.*?)(?=<\/script)/is

/**
 * `import` cannot be intercepted, so an import map redirects it. Not every browser accepts a second import map, so if
 * the page has one, that one is extended.
 */
function withImportMap(html: string, root: string, local: UrlMap): string {
  const imports = { '/': root, [root]: root }
  const merged = html.replace(IMPORT_MAP, (whole, tag: string, json: string) => {
    try {
      const own = JSON.parse(json, (_, value: unknown) => (typeof value === 'string' ? local(value) : value))
      return (
        tag + JSON.stringify({ ...own, imports: { ...imports, ...own.imports } }).replaceAll('<', '\\u003c')
      )
    } catch {
      return whole
    }
  })
  if (merged !== html) return merged
  const at = prologueOf(html).length
  return `${html.slice(0, at)}<script type="importmap">${JSON.stringify({ imports })}</script>${html.slice(at)}`
}

/** Installs URL rewriting for what scripts load at run time, and returns the HTML with its own URLs rewritten. */
export function emulateSiteRoot(config: AppFrameConfig, html: string): string {
  const { root } = config
  const local: UrlMap = (url) => toPackageUrl(url, root, document.baseURI)
  localiseUrls(local, (url) => (url.startsWith(root) ? url.slice(root.length - 1) : url))
  localiseRequests(local)
  inlineSprites(local)
  for (const name of ['pushState', 'replaceState'] as const) {
    const change = History.prototype[name]
    History.prototype[name] = function (state, title, url) {
      change.call(this, state, title, url && local(String(url)))
    }
  }
  shimWorkers(config, local, () => document.baseURI)
  return withImportMap(rewriteNavigations(rewriteHtml(html, local), root), root, local)
}
