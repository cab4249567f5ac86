import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { type Request, Router } from 'express'
import { lookup } from 'mime-types'
import { SANDBOX } from '../../protocol/bridge.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import type { Site } from '../access/site.ts'
import { isHtml, withScript } from '../gadgets/html.ts'
import { isText } from '../gadgets/text.ts'
import { codeOf } from '../startup-error.ts'
import type { Services } from './services.ts'

const FOR_GOOD = 'public, max-age=31536000, immutable'

/** A frame's origin is opaque, so even its own files are cross-origin to it. */
const OPEN_TO_FRAMES = { 'Access-Control-Allow-Origin': '*', 'Cross-Origin-Resource-Policy': 'cross-origin' }

/** A gadget may load its own files, the SDK and avatars. It can reach nothing else, not even our API. */
function confinement(site: Site, request: Request, packageId: string): Record<string, string> {
  const own = [...site.sources(request, `gadgets/${packageId}/`), 'data:', 'blob:'].join(' ')
  const policy = [
    `sandbox ${SANDBOX}`,
    `default-src ${own}`,
    `script-src ${own} ${site.sources(request, 'sdk/').join(' ')} 'unsafe-inline' 'unsafe-eval'`,
    `style-src ${own} 'unsafe-inline'`,
    `img-src ${own} ${site.sources(request, 'avatars/').join(' ')}`,
    "object-src 'none'",
    "form-action 'none'",
  ]
  // Connection-Allowlist stops WebRTC, which a Content-Security-Policy does not.
  return { 'Content-Security-Policy': policy.join('; '), 'Connection-Allowlist': '(response-origin)' }
}

/** Serves what runs inside frames: the SDK, and the files of packages, each confined by its own headers. */
export function frameRoutes({ store, site, assets }: Services): Router {
  const sdk = readFileSync(join(assets, 'sdk', 'frame.js'))
  const sdkName = `frame-${createHash('sha256').update(sdk).digest('hex').slice(0, 12)}.js`
  const router = Router()

  router.get(`/sdk/${sdkName}`, (_request, response) => {
    response
      .set({ ...OPEN_TO_FRAMES, 'Cache-Control': FOR_GOOD })
      .type('js')
      .send(sdk)
  })

  router.get('/gadgets/:package/*path', async (request, response) => {
    const id = request.params.package
    const path = request.params.path.join('/').normalize('NFC')
    if (!/^[\da-f]+$/.test(id)) throw new Refusal('missing', 'There is no such gadget.')
    response.set({ ...OPEN_TO_FRAMES, ...confinement(site, request, id) })
    // The host frames this page, and a page in a frame may frame another of its package.
    response.removeHeader('X-Frame-Options')

    const chunks = store.packages.read(id, path)
    const { value: first } = await chunks.next()
    if (!first) throw new Refusal('missing', `The gadget has no file ${quote(path, 200)}.`)

    // A page names the current SDK, so unlike other files it changes with the server's version.
    response.set(
      isHtml(path) ? { 'Cache-Control': 'no-cache', ETag: `W/"${sdkName}"` } : { 'Cache-Control': FOR_GOOD },
    )
    if (request.fresh) return void response.sendStatus(304)
    const type = lookup(path) || 'application/octet-stream'
    response.setHeader('Content-Type', isText(path) ? `${type}; charset=utf-8` : type)
    response.write(isHtml(path) ? withScript(first, `${site.basePath}sdk/${sdkName}`) : first)
    await pipeline(chunks, response).catch((error: unknown) => {
      if (codeOf(error) !== 'ERR_STREAM_PREMATURE_CLOSE') throw error
    })
  })

  return router
}
