import type { Request } from 'express'
import { SANDBOX } from '../../../protocol/bridge.ts'
import type { Site } from '../../auth/site.ts'

/** Headers that let a gadget load only its own files, the SDK, avatars and the given origins. Not even our API. */
export function confiningHeaders(
  site: Site,
  request: Request,
  packageId: string,
  network: string[],
): Record<string, string> {
  const own = [...site.sources(request, `gadgets/${packageId}/`), ...network, 'data:', 'blob:'].join(' ')
  const sdk = site.sources(request, 'sdk/').join(' ')
  const policy = [
    `sandbox ${SANDBOX}`,
    `default-src ${own}`,
    `script-src ${own} ${sdk} 'unsafe-inline' 'unsafe-eval'`,
    `connect-src ${own} ${sdk}`,
    `style-src ${own} 'unsafe-inline'`,
    `img-src ${own} ${site.sources(request, 'avatars/').join(' ')}`,
    "object-src 'none'",
    "form-action 'none'",
  ]
  // Connection-Allowlist stops WebRTC, which a Content-Security-Policy does not.
  const allowed = ['response-origin', ...network.map((origin) => `"${origin.replace(/^ws/, 'http')}"`)]
  return { 'Content-Security-Policy': policy.join('; '), 'Connection-Allowlist': `(${allowed.join(' ')})` }
}
