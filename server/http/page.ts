import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type RequestHandler, Router } from 'express'
import { SERVER_ROUTES } from '../../protocol/routes/server.ts'
import type { Site } from '../auth/site.ts'
import { serveAssets } from './assets.ts'
import type { Feature } from './feature.ts'
import type { OpenApi } from './openapi.ts'
import { describeApi } from './openapi.ts'
import { releaseOf } from './release.ts'
import { implement } from './route.ts'

const PAGES = ['/', '/w/:wave', '/join/:code', '/device', '/g/:gadget', '/admin', '/auth/callback']

export interface PageParts {
  site: Site
  /** The folder that holds the built page, SDK and gadgets. */
  assets: string
}

export function servePage(
  { site, assets }: PageParts,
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

/** Serves the web page, its content-hashed files, the release id and the OpenAPI document. */
export function pageFeature(parts: PageParts): Feature {
  const { site, assets } = parts
  const page = servePage(parts, 'index.html', 'never')
  const router = Router()
  for (const path of PAGES) router.get(path, page)
  router.get('/assets/:file', serveAssets(join(assets, 'host', 'assets')))
  // Other sites may frame the published page, since it has no control that acts for a person, and links to no page that
  // has one.
  router.get('/p/:code', servePage(parts, 'published.html', 'anywhere'))

  const release = releaseOf(assets)
  let description: OpenApi | undefined
  const routes = implement(SERVER_ROUTES, {
    'GET /release': () => ({ release }),
    'GET /openapi.json': () => {
      description ??= describeApi(site.basePath)
      return description
    },
  })
  return { router, routes }
}
