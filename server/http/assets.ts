import { readdirSync, readFileSync } from 'node:fs'
import { extname, join } from 'node:path'
import type { RequestHandler } from 'express'

/** The extensions of the precompressed copies that the build writes beside each file, smallest encoding first. */
const ENDINGS = { br: '.br', gzip: '.gz', identity: '' }

/** Serves the page's content-hashed files. They are held in memory, so a new build does not break a running server. */
export function serveAssets(folder: string): RequestHandler<{ file: string }> {
  const files = new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]))
  return (request, response, next) => {
    const { file } = request.params
    if (!files.has(file)) return next()
    const [encoding, ending] = Object.entries(ENDINGS).find(
      ([name, ending]) => files.has(file + ending) && request.acceptsEncodings(name),
    ) ?? ['identity', '']
    if (ending) response.set('Content-Encoding', encoding)
    response
      .set({ 'Cache-Control': 'public, max-age=31536000, immutable', ETag: `W/"${file}"` })
      .vary('Accept-Encoding')
      .type(extname(file))
      .send(files.get(file + ending))
  }
}
