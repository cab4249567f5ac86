import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import express, { Router } from 'express'
import type { Services } from './services.ts'

const PAGES = ['/', '/w/:wave', '/join/:code', '/device']

/** Serves the host: one page for all its addresses, and the files that the page names by their hash. */
export function pageRoutes({ site, assets }: Services): Router {
  const folder = join(assets, 'host')
  const page = readFileSync(join(folder, 'index.html'), 'utf8').replace(
    '<head>',
    `<head><base href="${site.basePath}">`,
  )

  return Router()
    .use('/assets', express.static(join(folder, 'assets'), { immutable: true, maxAge: '1y', index: false }))
    .get(PAGES, (request, response) => {
      const policy = [
        "default-src 'self'",
        // Not all of 'self', which also serves the scripts that people upload.
        `script-src ${site.sources(request, 'assets/').join(' ')}`,
        "img-src 'self' blob: data:",
        // This is what keeps a frame from navigating itself to another site with its state in the URL.
        `frame-src ${site.sources(request, 'gadgets/').join(' ')}`,
        "frame-ancestors 'none'",
        "base-uri 'self'",
        "form-action 'self'",
        "object-src 'none'",
      ]
      response.set({ 'Content-Security-Policy': policy.join('; '), 'Cache-Control': 'no-cache' }).send(page)
    })
}
