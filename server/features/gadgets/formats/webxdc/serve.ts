import type { Request } from 'express'
import type { AppFrameConfig } from '../../../../../protocol/formats/webxdc/app.ts'
import { rewriteNavigations, toPackageUrl } from '../../../../../protocol/formats/webxdc/urls.ts'
import type { UrlMap } from '../../../../../protocol/markup-urls.ts'
import { escapeHtml } from '../../../../../protocol/markup-urls.ts'
import { stream } from '../../../../http/stream.ts'
import { CACHE, contentTypeOf, openFile, rewritten, withLocalUrls } from '../files.ts'
import type { FileServer, FileServerParts } from '../format.ts'
import { isHtml } from '../html/page.ts'

/** Browsers send `Sec-Fetch-Dest` only over TLS, and send `Origin` with some navigations too, so this goes by `Accept`. */
function isNavigation({ headers }: Request): boolean {
  return headers.accept?.includes('application/xhtml+xml') ?? false
}

/**
 * An app reads its storage as its first script runs, and only the host page has that. So a frame that navigates to a
 * page gets only our script, which waits for the storage and then fetches the real page.
 */
export function createAppServer({ store, site, publishScript }: FileServerParts): FileServer {
  const frameScript = publishScript('webxdc-frame').url
  const databaseScript = publishScript('webxdc-database').url
  const workerScript = publishScript('webxdc-worker').url
  return {
    async serveFile({ request, response, packageId, path: named }) {
      const root = `${site.basePath}gadgets/${packageId}/`
      const path = named.replace(/(?<=^|\/)$/, 'index.html')
      const content = await openFile(store, packageId, path)
      if (isHtml(path)) response.vary('Accept')
      if (isHtml(path) && isNavigation(request)) {
        const config = escapeHtml(
          JSON.stringify({ root, databaseScript, workerScript } satisfies AppFrameConfig),
        )
        return void response
          .set('Cache-Control', 'no-cache')
          .send(`<!doctype html><script src="${frameScript}" data-config="${config}" crossorigin></script>`)
      }
      const type = contentTypeOf(path)
      const toLocal: UrlMap = (url) =>
        toPackageUrl(url, root, `http://server${site.basePath}${request.path.slice(1)}`)
      const local = /\.m?js$/i.test(path)
        ? rewritten(content, (script) => rewriteNavigations(script, root))
        : withLocalUrls(content, type, toLocal)
      await stream(response.set('Cache-Control', CACHE.forGood), type, local)
    },
  }
}
