import { KiB } from '../../../../../protocol/limits.ts'
import { releaseOf } from '../../../../http/release.ts'
import { stream } from '../../../../http/stream.ts'
import { CACHE, contentTypeOf, isForOneInstance, openFile } from '../files.ts'
import type { FileServer, FileServerParts } from '../format.ts'
import { inWorker } from '../in-worker.ts'
import { isHtml } from './page.ts'
import { withScript } from './with-script.ts'

/** Rewriting takes time in proportion to a page's length. Up to this, it is not worth a worker. */
const SMALL_PAGE_BYTES = 96 * KiB

/**
 * A script element that runs `source`, on one line and in ASCII, so that the page keeps its line numbers and its
 * encoding does not matter. `url` names the script in stack traces.
 */
function inlineScript({ source, url }: { source: string; url: string }): string {
  const literal = JSON.stringify(`${source}\n//# sourceURL=${url}`).replace(
    /[<\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
  return `<script>(0,eval)(${literal})</script>`
}

async function addScript(start: Uint8Array, script: string): Promise<Uint8Array> {
  return start.length <= SMALL_PAGE_BYTES
    ? withScript(start, script)
    : inWorker('That page', 'withScript', start, script)
}

/**
 * The SDK goes inside each page, because browsers never take a sandboxed frame's scripts from their cache, whereas
 * they do take its page from there. So a gadget of one file starts with no request, and during an outage.
 */
export function createHtmlServer({ store, assets, publishScript }: FileServerParts): FileServer {
  const release = releaseOf(assets)
  const sdk = publishScript('frame')
  const script = inlineScript(sdk)
  return {
    async serveFile({ request, response, packageId, path }) {
      const content = await openFile(store, packageId, path, (start) =>
        isHtml(path) ? addScript(start, script) : start,
      )
      // A page holds the SDK, so unlike other files it changes with the server's version.
      if (isForOneInstance(request)) response.set('Cache-Control', 'no-store')
      else if (request.query.release === release) response.set('Cache-Control', CACHE.forAnHour)
      else if (isHtml(path)) response.set({ 'Cache-Control': 'no-cache', ETag: `W/"${sdk.url}"` })
      else response.set('Cache-Control', CACHE.forGood)
      if (request.fresh) return void response.sendStatus(304)
      await stream(response, contentTypeOf(path), content)
    },
  }
}
