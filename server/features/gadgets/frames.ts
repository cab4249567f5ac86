import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Request, type Response, Router } from 'express'
import { lookup } from 'mime-types'
import { overLimit } from '../../../protocol/limits.ts'
import { toLocalUrl, toOutsideUrl } from '../../../protocol/local-urls.ts'
import { escapeHtml, rewriteCss, type UrlMap } from '../../../protocol/markup-urls.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { AppFrameConfig } from '../../../protocol/webxdc/app.ts'
import { rewriteNavigations, toPackageUrl } from '../../../protocol/webxdc/urls.ts'
import { isText } from '../../base/text-encoding.ts'
import { releaseOf } from '../../http/release.ts'
import type { Services } from '../../http/services.ts'
import { stream } from '../../http/stream.ts'
import { isHtml, withScript } from './formats/html/page.ts'
import type { XmlGadget } from './formats/xml/xml-gadgets.ts'
import { confinement, networkFor, OPEN_TO_FRAMES } from './frame-headers.ts'
import { blockedPackage } from './library.ts'

const FOR_GOOD = 'public, max-age=31536000, immutable'

/** For what a later version of the server, or another site, may answer differently. */
const FOR_AN_HOUR = 'public, max-age=3600'

/** Such an answer may open the network, and so must never come from a cache. */
function isForOneInstance({ query }: Request): boolean {
  return 'instance' in query
}

/** Browsers send `Sec-Fetch-Dest` only over TLS, and `Origin` with some navigations too. */
function isNavigation({ headers }: Request): boolean {
  return headers.accept?.includes('application/xhtml+xml') ?? false
}

function typeOf(path: string): string {
  const type = lookup(path) || 'application/octet-stream'
  return isText(path) ? `${type}; charset=utf-8` : type
}

type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>

/** Latin-1 carries the bytes through, whatever they encode. */
async function* rewritten(content: Pieces, rewrite: (text: string) => string): AsyncGenerator<Uint8Array> {
  for await (const piece of content)
    yield Buffer.from(rewrite(Buffer.from(piece).toString('latin1')), 'latin1')
}

/** Style sheets hold URLs too. */
async function* withLocalUrls(content: Pieces, type: string, toLocal: UrlMap): AsyncGenerator<Uint8Array> {
  yield* type.startsWith('text/css') ? rewritten(content, (css) => rewriteCss(css, toLocal)) : content
}

/** Serves what runs inside frames: the SDK, and the files of packages, each confined by its own headers. */
export function frameRoutes(services: Services): Router {
  const { store, xmlGadgets, outside, rates, limits, site, assets } = services
  const [router, release] = [Router(), releaseOf(assets)]

  /** Serves one of the SDK's scripts under its hash, and returns its URL. */
  function publish(name: string): string {
    const script = readFileSync(join(assets, 'sdk', `${name}.js`))
    const path = `sdk/${name}-${createHash('sha256').update(script).digest('hex').slice(0, 12)}.js`
    router.get(`/${path}`, (_request, response) => {
      response
        .set({ ...OPEN_TO_FRAMES, 'Cache-Control': FOR_GOOD })
        .type('js')
        .send(script)
    })
    return site.basePath + path
  }
  const sdk = { html: publish('frame'), xml: publish('xml-frame'), app: publish('webxdc-frame') }
  const appScripts = { databaseScript: publish('webxdc-database'), workerScript: publish('webxdc-worker') }

  /** Throws before anything is sent if the file is not there. `change` gets its first chunk. */
  async function open(
    id: string,
    path: string,
    change = (start: Uint8Array): Uint8Array => start,
  ): Promise<AsyncIterable<Uint8Array>> {
    const chunks = store.packages.read(id, path)
    const { value: first } = await chunks.next()
    if (!first) throw new Refusal('missing', `The file ${quote(path, 200)} is not in the package.`)
    return (async function* () {
      yield change(first)
      yield* chunks
    })()
  }

  async function serveFile(request: Request, response: Response, id: string, path: string): Promise<void> {
    const content = await open(id, path, (start) => (isHtml(path) ? withScript(start, sdk.html) : start))
    // A page names the current SDK, so unlike other files it changes with the server's version.
    if (isForOneInstance(request)) response.set('Cache-Control', 'no-store')
    else if (request.query.release === release) response.set('Cache-Control', FOR_AN_HOUR)
    else if (isHtml(path)) response.set({ 'Cache-Control': 'no-cache', ETag: `W/"${sdk.html}"` })
    else response.set('Cache-Control', FOR_GOOD)
    if (request.fresh) return void response.sendStatus(304)
    await stream(response, typeOf(path), content)
  }

  /**
   * An app reads its storage as its first script runs, and only the host has that. So a frame that goes to a page gets
   * only our script, which hears from the host and then fetches the page.
   */
  async function serveApp(request: Request, response: Response, id: string, named: string): Promise<void> {
    const root = `${site.basePath}gadgets/${id}/`
    const path = named.replace(/(?<=^|\/)$/, 'index.html')
    const [content, type] = [await open(id, path), typeOf(path)]
    if (isHtml(path)) response.vary('Accept')
    if (isHtml(path) && isNavigation(request)) {
      const config = escapeHtml(JSON.stringify({ root, ...appScripts } satisfies AppFrameConfig))
      return void response
        .set('Cache-Control', 'no-cache')
        .send(`<!doctype html><script src="${sdk.app}" data-config="${config}" crossorigin></script>`)
    }
    const toLocal: UrlMap = (url) =>
      toPackageUrl(url, root, `http://server${site.basePath}${request.url.slice(1)}`)
    const local = /\.m?js$/i.test(path)
      ? rewritten(content, (script) => rewriteNavigations(script, root))
      : withLocalUrls(content, type, toLocal)
    await stream(response.set('Cache-Control', FOR_GOOD), type, local)
  }

  /** An old gadget gets the file it means from its package, our libraries, or a site that is allowed. */
  async function serveXml(
    request: Request,
    response: Response,
    gadget: XmlGadget,
    id: string,
    path: string,
  ): Promise<void> {
    const { entry, origin } = gadget.manifest
    const root = `${site.basePath}gadgets/${id}/`
    const url = site.basePath + request.url.slice(1)
    const { searchParams: parameters } = new URL(url, 'http://server')
    if (path === entry && parameters.has('mid')) {
      return void response
        .set('Cache-Control', isForOneInstance(request) ? 'no-store' : 'no-cache')
        .send(await gadget.render({ parameters, root, sdkUrl: sdk.xml }))
    }

    // Scripts were served under any name and type, and browsers ran them.
    response.removeHeader('X-Content-Type-Options')
    const toLocal: UrlMap = (named) => toLocalUrl(named, root, url)
    const outsideUrl = toOutsideUrl(url, root)
    const found = gadget.find(outsideUrl ? gadget.finder.pathFor(outsideUrl) : path)
    if (found) {
      const type = typeOf(found.name)
      response.set(
        'Cache-Control',
        found.name === path && !type.startsWith('text/css') ? FOR_GOOD : FOR_AN_HOUR,
      )
      return stream(response, type, withLocalUrls(found.content(), type, toLocal))
    }

    const source = outsideUrl ?? (origin && `${origin}/${url.slice(root.length).replace(/^~\//, '')}`)
    if (!source)
      throw new Refusal('missing', `The file ${quote(path.replace(/^~/, ''), 200)} is not in the package.`)
    if (!outside.allows(source)) {
      throw new Refusal('missing', `${quote(source, 200)} is not in the package, and its host is blocked.`)
    }
    await rates.spend('fetches', site.addressOf(request))
    const { headers, bytes } = await outside.get(source, {
      most: limits.fetched,
      tooLarge: overLimit(limits, 'fetched'),
    })
    // Code hosts send every source file as plain text, which browsers do not take for a style sheet.
    const declared = headers['content-type']
    const type = declared && !declared.startsWith('text/plain') ? declared : typeOf(path)
    await stream(response.set('Cache-Control', FOR_AN_HOUR), type, withLocalUrls([bytes], type, toLocal))
  }

  router
    .route('/gadgets/:package/{*path}')
    .options((_request, response) => void response.set(OPEN_TO_FRAMES).sendStatus(204))
    .get(async (request, response) => {
      const id = request.params.package
      const path = (request.params.path ?? []).join('/').normalize('NFC')
      if (!/^[\da-f]+$/.test(id)) throw new Refusal('missing', 'There is no such gadget.')
      if (await store.packages.isBlocked(id)) throw blockedPackage()
      response.set({
        ...OPEN_TO_FRAMES,
        ...confinement(site, request, id, await networkFor(services, request, id)),
      })
      // The host frames this page, and a page in a frame may frame another of its package.
      response.removeHeader('X-Frame-Options')
      const gadget = await xmlGadgets.open(id)
      if (gadget) return serveXml(request, response, gadget, id, path)
      const isApp = (await store.packages.manifestOf(id))?.webxdc
      await (isApp ? serveApp : serveFile)(request, response, id, path)
    })

  return router
}
