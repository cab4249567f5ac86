import type { Request } from 'express'
import { SANDBOX } from '../../protocol/bridge.ts'
import type { Site } from '../access/site.ts'

/** A frame's origin is opaque, so even its own files are cross-origin to it. */
export const OPEN_TO_FRAMES = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Headers': '*',
  'Cross-Origin-Resource-Policy': 'cross-origin',
  'Timing-Allow-Origin': '*',
}

/** A gadget may load its own files, the SDK and avatars. It can reach nothing else, not even our API. */
export function confinement(site: Site, request: Request, packageId: string): Record<string, string> {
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
