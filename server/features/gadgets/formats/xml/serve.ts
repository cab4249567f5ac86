import { join } from 'node:path'
import type { OutboundRequest, OutboundResponse } from '../../../../../protocol/formats/xml.ts'
import { overLimit } from '../../../../../protocol/limits.ts'
import { toExternalUrl, toLocalUrl } from '../../../../../protocol/local-urls.ts'
import type { UrlMap } from '../../../../../protocol/markup-urls.ts'
import { quote, Refusal } from '../../../../../protocol/refusal.ts'
import { readStart } from '../../../../base/files.ts'
import { decodeText } from '../../../../base/text-encoding.ts'
import { stream } from '../../../../http/stream.ts'
import { CACHE, contentTypeOf, isForOneInstance, withLocalUrls } from '../files.ts'
import type { FileRequest, FileServer, FileServerParts } from '../format.ts'
import { XmlGadgets } from './xml-gadget.ts'

/** An old gadget gets each file that it names from its package, from our libraries, or from a site that is allowed. */
export function createXmlServer(parts: FileServerParts): FileServer {
  const { store, site, rates, outbound, limits, assets, publishScript } = parts
  const gadgets = new XmlGadgets(store.packages, join(assets, 'libraries'))
  const sdkUrl = publishScript('xml-frame').url
  const cap = { maxBytes: limits.fetched, tooLarge: overLimit(limits, 'fetched') }

  async function serveFile({ request, response, packageId, path }: FileRequest): Promise<void> {
    const gadget = await gadgets.open(packageId)
    const { entry, origin } = gadget.manifest
    const root = `${site.basePath}gadgets/${packageId}/`
    const url = site.basePath + request.url.slice(1)
    const { searchParams: parameters } = new URL(url, 'http://server')
    if (path === entry && parameters.has('mid')) {
      return void response
        .set('Cache-Control', isForOneInstance(request) ? 'no-store' : 'no-cache')
        .type('html')
        .send(await gadget.render({ query: String(parameters), root, sdkUrl }))
    }

    // Old gadgets' scripts were served under any name and type, and browsers ran them.
    response.removeHeader('X-Content-Type-Options')
    const toLocal: UrlMap = (named) => toLocalUrl(named, root, site.basePath + request.path.slice(1))
    const externalUrl = toExternalUrl(url, root)
    const found = gadget.find(externalUrl ? gadget.finder.pathFor(externalUrl) : path)
    if (found) {
      const type = contentTypeOf(found.name)
      const isAsStored = found.name === path && !type.startsWith('text/css')
      response.set('Cache-Control', isAsStored ? CACHE.forGood : CACHE.forAnHour)
      return stream(response, type, withLocalUrls(found.content(), type, toLocal))
    }

    const source = externalUrl ?? (origin && `${origin}/${url.slice(root.length).replace(/^~\//, '')}`)
    if (!source)
      throw new Refusal('missing', `The file ${quote(path.replace(/^~/, ''), 200)} is not in the package.`)
    if (!outbound.allows(source))
      throw new Refusal('missing', `${quote(source, 200)} is not in the package, and its host is blocked.`)
    await rates.spend('fetches', site.addressOf(request))
    const { headers, bytes } = await outbound.get(source, cap)
    // Code hosts send every source file as plain text, which browsers do not accept as a style sheet.
    const declared = headers['content-type']
    const type = declared && !declared.startsWith('text/plain') ? declared : contentTypeOf(path)
    await stream(response.set('Cache-Control', CACHE.forAnHour), type, withLocalUrls([bytes], type, toLocal))
  }

  /** The server's half of `gadgets.io.makeRequest`. As for any URL, a file in the package comes first. */
  async function makeRequest(packageId: string, request: OutboundRequest): Promise<OutboundResponse> {
    const gadget = await gadgets.open(packageId)
    const found = request.method === 'GET' && gadget.find(gadget.finder.pathFor(request.url))
    if (found) {
      const { text, isWhole } = await readStart(found.content, cap.maxBytes)
      if (!isWhole) throw cap.tooLarge
      return { status: 200, headers: {}, text }
    }
    const { status, headers, bytes } = await outbound.fetch(request, cap)
    const charset = /charset="?([\w:.-]+)/i.exec(headers['content-type'] ?? '')?.[1]
    return { status, headers, text: decodeText(bytes, charset) }
  }

  return { serveFile, makeRequest }
}
