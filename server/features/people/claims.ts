// Reads what a provider says of someone. Providers differ most in how they vouch for an email.
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import { oneLine } from '../../../protocol/one-line.ts'
import { lineOfText } from '../../../protocol/routes/fields.ts'
import { isGoogle } from '../../auth/audience.ts'
import type { ProviderSettings } from '../../auth/settings.ts'
import type { EmailProblem, SignInClaims } from '../../storage/tables/people/identities.ts'

/** An ID token's claims, or the answer of the userinfo endpoint. */
export type Claims = Record<string, unknown>

const GMAIL = /@(gmail|googlemail)\.com$/i

/** Some providers send a boolean as a string or a number. */
function isTrue(value: unknown): boolean {
  return value === true || value === 1 || (typeof value === 'string' && /^(true|1)$/i.test(value))
}

/** Entra has no `email_verified`. Its `xms_edov` says that the owner of the email's domain has been verified. */
function verificationIn(claims: Claims): unknown {
  return claims.email_verified ?? claims.xms_edov ?? undefined
}

/** `name` is a claim, or else a path into one, such as Keycloak's `realm_access.roles`. */
function groupsIn(claims: Claims, name: string): unknown[] | undefined {
  const value = claims[name] ?? name.split('.').reduce<unknown>((part, key) => Object(part)[key], claims)
  if (typeof value === 'string') return [value]
  return Array.isArray(value) ? value : undefined
}

/** In the code flow, a provider may keep all but the subject for its userinfo endpoint. GitLab keeps groups there. */
export function needsUserInfo(token: Claims, { groups, groupsClaim }: ProviderSettings): boolean {
  return verificationIn(token) === undefined || (groups.length > 0 && !groupsIn(token, groupsClaim))
}

/** The address and its verification are taken from the same source, so that neither vouches for another address. */
function readEmail(sources: Claims[], needsHostedDomain: boolean): string | { problem: EmailProblem } {
  const withEmail = sources.filter(({ email }) => typeof email === 'string' && oneLine(email))
  if (withEmail.length === 0) return { problem: 'missing' }
  const source = withEmail.find((claims) => verificationIn(claims) !== undefined)
  if (!source) return { problem: 'unstated' }
  if (!isTrue(verificationIn(source))) return { problem: 'unverified' }
  const email = oneLine(String(source.email))
  return needsHostedDomain && !GMAIL.test(email) ? { problem: 'personal' } : email
}

function readGroups(sources: Claims[], { groups, groupsClaim }: ProviderSettings): SignInClaims['groups'] {
  if (groups.length === 0) return undefined
  const listed = sources.map((claims) => groupsIn(claims, groupsClaim)).find(Boolean)
  const read = { claim: groupsClaim, asked: groups, held: groups.filter((group) => listed?.includes(group)) }
  if (listed) return read
  // Entra leaves the list out for someone in many groups, and points to its own API.
  const isTooLong = sources.some((claims) => claims.hasgroups || groupsClaim in Object(claims._claim_names))
  return { ...read, problem: isTooLong ? 'tooMany' : 'missing' }
}

/**
 * `sources` are the ID token and then any userinfo.
 *
 * Anyone can make a personal Google account with a work address, and keep it after leaving. Its email is "verified",
 * and only the absence of `hd`, the hosted domain, tells it from an account that the organisation manages.
 */
export function readClaims(
  sources: Claims[],
  settings: ProviderSettings,
): { name?: string; email: string | null; claims: SignInClaims } {
  const hostedDomain = sources.map(({ hd }) => (typeof hd === 'string' ? oneLine(hd) : '')).find(Boolean)
  const email = readEmail(sources, isGoogle(settings) && !hostedDomain)
  const name = ['name', 'preferred_username']
    .flatMap((claim) => sources.map((claims) => claims[claim]).reverse())
    .map((each) => lineOfText(MAX_NAME_LENGTH).safeParse(each).data)
    .find(Boolean)
  return {
    name,
    email: typeof email === 'string' ? email : null,
    claims: {
      emailProblem: typeof email === 'string' ? undefined : email.problem,
      hostedDomain: hostedDomain?.toLowerCase(),
      groups: readGroups(sources, settings),
    },
  }
}
