import { domainToASCII } from 'node:url'
import type { AccountStatus } from '../storage/tables/people/account-statuses.ts'

/** Who may do something. Matching any one field is enough, and admins are in every audience. */
export interface Audience {
  anyone: boolean
  /** Whoever is in a wave. */
  invited: boolean
  /** Whoever has signed in, with any email or none. */
  signedIn: boolean
  domains: string[]
}

export const ANYONE: Audience = { anyone: true, invited: false, signedIn: false, domains: [] }

const WORDS = ['anyone', 'admins', 'invited', 'signed-in']
const DOMAIN = /^([a-z\d]([a-z\d-]*[a-z\d])?\.)+[a-z][a-z\d-]*$/

export function parseAudience(text: string): Audience | undefined {
  const items = text
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  const domains = items
    .filter((item) => !WORDS.includes(item))
    .map((item) => (/[/?#\\]/.test(item) ? '' : domainToASCII(item.replace(/^@/, ''))))
  if (items.length === 0 || !domains.every((domain) => DOMAIN.test(domain))) return undefined
  // "anyone" must stand alone, since it would silently override any other item.
  if (items.includes('anyone')) return items.length === 1 ? ANYONE : undefined
  return { anyone: false, invited: items.includes('invited'), signedIn: items.includes('signed-in'), domains }
}

export function takesSignIn({ signedIn, domains }: Audience): boolean {
  return signedIn || domains.length > 0
}

/**
 * A domain must match exactly, so subdomains do not count. An identity counts only if it is from the current issuer.
 */
export function isWithin(
  audience: Audience,
  status: AccountStatus | undefined,
  issuer: string | undefined,
): boolean {
  if (audience.anyone || status?.isAdmin || (audience.invited && status?.isInAWave)) return true
  if (!status?.issuer || status.issuer !== issuer) return false
  const domain = /@([\w.-]+)$/.exec(status.email ?? '')?.[1]?.toLowerCase() ?? ''
  return audience.signedIn || audience.domains.includes(domain)
}

/** Describes the audience apart from admins, to follow "only" in a sentence. It is empty if there is nobody else. */
export function describeAudience({ invited, signedIn, domains }: Audience): string {
  const groups = invited ? ['people who have been invited to a wave'] : []
  if (signedIn) groups.push('people who have signed in')
  else if (domains.length > 0)
    groups.push(`people who have signed in with a verified email at ${domains.join(' or ')}`)
  return groups.join(', and ')
}
