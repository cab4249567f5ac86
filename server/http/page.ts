import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type RequestHandler, Router } from 'express'
import { serveAssets } from './assets.ts'
import { releaseOf } from './release.ts'
import type { Services } from './services.ts'

const PAGES = ['/', '/w/:wave', '/join/:code', '/device', '/g/:gadget']

export function servePage(
  { site, assets }: Services,
  file: string,
  framing: 'never' | 'anywhere',
): RequestHandler {
  const built = readFileSync(join(assets, 'host', file), 'utf8')
  const page = built.replace(
    '<head>',
    `<head><base href="${site.basePath}"><meta name="release" content="${releaseOf(assets)}">`,
  )
  return (request, response) => {
    const policy = [
      "default-src 'self'",
      // Not all of 'self', which also serves the scripts that people upload.
      `script-src ${site.sources(request, 'assets/').join(' ')}`,
      // Word processors mark bold and italic text with style attributes, which the editor must be able to read.
      "style-src-attr 'unsafe-inline'",
      "img-src 'self' blob: data:",
      // This is what keeps a frame from navigating itself to another site with its state in the URL.
      `frame-src ${site.sources(request, 'gadgets/').join(' ')}`,
      ...(framing === 'never' ? ["frame-ancestors 'none'"] : []),
      "base-uri 'self'",
      "form-action 'self'",
      "object-src 'none'",
    ]
    if (framing === 'anywhere') response.set('X-Robots-Tag', 'noindex').removeHeader('X-Frame-Options')
    response.set({ 'Content-Security-Policy': policy.join('; '), 'Cache-Control': 'no-cache' }).send(page)
  }
}

/** Serves the host: one page for all its addresses, another for what is published, and the files that they name by hash. */
export function pageRoutes(services: Services): Router {
  const { assets } = services
  const [page, release] = [servePage(services, 'index.html', 'never'), releaseOf(assets)]
  const router = Router()
  for (const path of PAGES) router.get(path, page)

  return (
    router
      .get('/assets/:file', serveAssets(join(assets, 'host', 'assets')))
      .get('/api/release', (_request, response) => void response.json({ release }))
      // That page has no control that acts for a person, and leads to no page that has.
      .get('/p/:code', servePage(services, 'published.html', 'anywhere'))
  )
}
