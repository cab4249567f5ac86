import { domainToASCII } from 'node:url'
import { quote } from '../../protocol/refusal.ts'
import type { AccountStatus } from '../storage/tables/people/account-statuses.ts'
import type { EmailProblem } from '../storage/tables/people/identities.ts'

/** Who may do something. Matching any one field is enough, and admins are in every audience. */
export interface Audience {
  anyone: boolean
  /** Whoever is in a wave. */
  invited: boolean
  /** Whoever has signed in, with any email or none. */
  signedIn: boolean
  domains: string[]
  groups: string[]
}

/** What the rules need to know of the identity provider. */
export interface RuleProvider {
  issuer: URL
  clientId: string
  name: string
  groupsClaim: string
}

export const ANYONE: Audience = { anyone: true, invited: false, signedIn: false, domains: [], groups: [] }

const WORDS = ['anyone', 'admins', 'invited', 'signed-in']
const DOMAIN = /^([a-z\d]([a-z\d-]*[a-z\d])?\.)+[a-z][a-z\d-]*$/

/** A group's name may hold spaces, so it runs to the next comma or group. In quotes it may hold commas too. */
const GROUP = /(?<=^|[\s,])group:(?:"([^"]*)"|([^,]*?)(?=,|\sgroup:|$))/gi

export function parseAudience(text: string): Audience | undefined {
  const groups = [...text.matchAll(GROUP)].map(([, quoted, plain = '']) => quoted ?? plain.trim())
  const items = text
    .replace(GROUP, '')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  const domains = items
    .filter((item) => !WORDS.includes(item))
    .map((item) => (/[/?#\\]/.test(item) ? '' : domainToASCII(item.replace(/^@/, ''))))
  const count = items.length + groups.length
  if (count === 0 || groups.includes('') || !domains.every((domain) => DOMAIN.test(domain))) return undefined
  // "anyone" must stand alone, since it would silently override any other item.
  if (items.includes('anyone')) return count === 1 ? ANYONE : undefined
  const invited = items.includes('invited')
  return { anyone: false, invited, signedIn: items.includes('signed-in'), domains, groups }
}

export function takesSignIn({ signedIn, domains, groups }: Audience): boolean {
  return signedIn || domains.length > 0 || groups.length > 0
}

export function isGoogle({ issuer, clientId }: RuleProvider): boolean {
  return issuer.hostname === 'accounts.google.com' || clientId.endsWith('.apps.googleusercontent.com')
}

const EMAIL_PROBLEMS: Record<EmailProblem, string> = {
  missing: 'gave no email for your account.',
  unverified: 'says that your email is not verified.',
  unstated: 'did not say whether your email is verified: it sent neither email_verified nor xms_edov.',
  personal:
    'says that yours is a personal account: it sent no hd claim. Sign in with one that your organisation manages.',
}

/** Why someone is at none of the domains, unless they are. A domain must match exactly, so subdomains do not count. */
function objectionToDomain(
  domains: string[],
  { email, claims }: AccountStatus,
  provider: RuleProvider,
): string | undefined {
  const { name } = provider
  if (claims?.emailProblem) return `${name} ${EMAIL_PROBLEMS[claims.emailProblem]}`
  if (!email || (!claims && isGoogle(provider)))
    return `${name} had not vouched for your email when you last signed in, so sign in again.`
  const domain = /@([\w.-]+)$/.exec(email)?.[1]?.toLowerCase() ?? ''
  if (!domains.includes(domain)) return 'You signed in with an email at another domain.'
  if (claims?.hostedDomain && !domains.includes(claims.hostedDomain))
    return `${name} says in its hd claim that your account belongs to ${quote(claims.hostedDomain, 100)}.`
  return undefined
}

/** Why someone is in none of the groups, unless they are. */
function objectionToGroups(
  groups: string[],
  { claims }: AccountStatus,
  { name, groupsClaim }: RuleProvider,
): string | undefined {
  const known = claims?.groups?.claim === groupsClaim ? claims.groups : undefined
  if (groups.some((group) => known?.held.includes(group))) return undefined
  if (!known || groups.some((group) => !known.asked.includes(group)))
    return 'You last signed in before this server asked about those groups, so sign in again.'
  if (known.problem === 'tooMany') return `${name} did not list your groups, because you are in too many.`
  if (known.problem) return `${name} listed no groups for you: it sent no ${quote(groupsClaim, 100)} claim.`
  return `${name} did not list you in such a group. If you have joined one since, sign in again.`
}

/**
 * Returns `undefined` for someone who is in the audience. Otherwise it returns sentences that say why their sign-in
 * does not count, and none if they have not signed in or it could not help.
 */
export function exclusionFrom(
  audience: Audience,
  status: AccountStatus | undefined,
  provider: RuleProvider | undefined,
): string[] | undefined {
  if (audience.anyone || status?.isAdmin || (audience.invited && status?.isInAWave)) return undefined
  if (!status?.issuer || !provider || !takesSignIn(audience)) return []
  if (status.issuer !== provider.issuer.href)
    return [
      `You signed in with a provider that this server no longer uses, so sign in with ${provider.name}.`,
    ]
  if (audience.signedIn) return undefined

  const { domains, groups } = audience
  const objections: Array<string | undefined> = []
  if (domains.length > 0) objections.push(objectionToDomain(domains, status, provider))
  if (groups.length > 0) objections.push(objectionToGroups(groups, status, provider))
  return objections.every((objection) => objection !== undefined) ? objections : undefined
}

/** Describes the audience apart from admins, to follow "only" in a sentence. It is empty if there is nobody else. */
export function describeAudience({ invited, signedIn, domains, groups }: Audience): string {
  const kinds = invited ? ['people who have been invited to a wave'] : []
  if (signedIn) return [...kinds, 'people who have signed in'].join(', and ')
  if (domains.length > 0)
    kinds.push(`people who have signed in with a verified email at ${domains.join(' or ')}`)
  if (groups.length > 0)
    kinds.push(`people who have signed in as members of ${groups.map((group) => `“${group}”`).join(' or ')}`)
  return kinds.join(', and ')
}
