// What every format needs in order to serve a package's files.

import type { Request } from 'express'
import { lookup } from 'mime-types'
import { KiB } from '../../../../protocol/limits.ts'
import type { UrlMap } from '../../../../protocol/markup-urls.ts'
import { rewriteCss } from '../../../../protocol/markup-urls.ts'
import { quote, Refusal } from '../../../../protocol/refusal.ts'
import { inSlices, type Work } from '../../../base/slices.ts'
import { isText } from '../../../base/text-encoding.ts'
import type { Store } from '../../../storage/store.ts'

export const CACHE = {
  forGood: 'public, max-age=31536000, immutable',
  /** For what a later version of the server, or another site, may answer differently. */
  forAnHour: 'public, max-age=3600',
}

/** Rewriting a URL is slow enough that a style sheet full of them must be done in pieces. */
const REWRITE_BYTES = 8 * KiB

type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>

/** The answer to such a request may open the network, and so must never come from a cache. */
export function isForOneInstance({ query }: Request): boolean {
  return 'instance' in query
}

export function contentTypeOf(path: string): string {
  const type = lookup(path) || 'application/octet-stream'
  return isText(path) ? `${type}; charset=utf-8` : type
}

/** Refuses, before anything has been sent, if the package has no such file. `changeStart` gets the first chunk. */
export async function openFile(
  store: Store,
  packageId: string,
  path: string,
  changeStart = (start: Uint8Array): Uint8Array | Promise<Uint8Array> => start,
): Promise<AsyncIterable<Uint8Array>> {
  const chunks = store.packages.read(packageId, path)
  const { value: first } = await chunks.next()
  if (!first) throw new Refusal('missing', `The file ${quote(path, 200)} is not in the package.`)
  const start = await changeStart(first)
  return (async function* () {
    yield start
    yield* chunks
  })()
}

/** It decodes as Latin-1, which leaves the bytes as they are whatever their real encoding. */
export async function* rewritten(
  content: Pieces,
  rewrite: (text: string) => string | Promise<string>,
): AsyncGenerator<Uint8Array> {
  for await (const piece of content)
    yield Buffer.from(await rewrite(Buffer.from(piece).toString('latin1')), 'latin1')
}

/** Cuts after a closing bracket where there is one, since no URL that is rewritten holds one. */
function* rewriteStyleSheet(css: string, toLocal: UrlMap): Work<string> {
  let output = ''
  for (let start = 0; start < css.length; ) {
    const ahead = css.slice(start, start + REWRITE_BYTES)
    const piece = ahead.length < REWRITE_BYTES ? ahead : ahead.slice(0, ahead.lastIndexOf(')') + 1) || ahead
    output += rewriteCss(piece, toLocal)
    start += piece.length
    yield
  }
  return output
}

/** Rewrites the URLs in a style sheet, and passes any other file through. */
export async function* withLocalUrls(
  content: Pieces,
  type: string,
  toLocal: UrlMap,
): AsyncGenerator<Uint8Array> {
  yield* type.startsWith('text/css')
    ? rewritten(content, (css) => inSlices(rewriteStyleSheet(css, toLocal)))
    : content
}
