import type { Request } from 'express'
import { SANDBOX } from '../../../protocol/bridge.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Site } from '../../auth/site.ts'
import { callerOf } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'

/** A frame's origin is opaque, so even its own files are cross-origin to it. */
export const OPEN_TO_FRAMES = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Headers': '*',
  'Cross-Origin-Resource-Policy': 'cross-origin',
  'Timing-Allow-Origin': '*',
}

/** A gadget may load its own files, the SDK, avatars and the origins that it has been given. Not even our API. */
export function confinement(
  site: Site,
  request: Request,
  packageId: string,
  network: string[] = [],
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

/**
 * The origins that have been accepted for the instance that a request names. Only the host's own navigation carries
 * the cookie, so a closed gadget cannot send itself to a page that is open, with its state in the URL.
 */
export async function networkFor(services: Services, request: Request, packageId: string): Promise<string[]> {
  const { waveId, instance } = request.query
  if (typeof waveId !== 'string' || typeof instance !== 'string') return []
  const caller = await callerOf(services, request).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error
  })
  if (!caller || !(await services.store.waves.roleOf(waveId, caller.person.id))) return []
  const found = await services.rooms.use(waveId, ({ roster }) => roster.instances.get(instance))
  return found?.gadget === packageId && found.isNetworkOpen ? found.network : []
}
