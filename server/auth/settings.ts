import type { Quota } from '../../protocol/admin.ts'
import { oneLine } from '../../protocol/one-line.ts'
import type { Permission } from '../../protocol/routes/declaration.ts'
import { A_COUNT, A_SIZE, parseCount, parseSize, type Read, type SettingGroup } from '../base/settings.ts'
import { StartupError } from '../base/startup-error.ts'
import { ANYONE, type Audience, parseAudience, takesSignIn } from './audience.ts'
import { isLoopback } from './site.ts'

export interface ProviderSettings {
  issuer: URL
  clientId: string
  /** A public client has none. */
  clientSecret?: string
  name: string
  /** Scopes to ask for besides `openid email profile`. */
  scopes: string[]
  /** The claim that lists a person's groups. */
  groupsClaim: string
  /** The groups that the policy names. */
  groups: string[]
}

export interface AccountSettings {
  provider?: ProviderSettings
  may: Record<Permission, Audience>
  quota: Quota
}

/** The provider's answers are trusted because of TLS, so plain http is allowed only on loopback. */
function parseIssuer(text: string): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || url.href !== url.origin + url.pathname || url.pathname.includes('/.well-known/'))
    return undefined
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url.hostname)) ? url : undefined
}

function parseScopes(text: string): string[] | undefined {
  return /^[ -~]+$/.test(text) ? text.split(/[ ,]+/).filter(Boolean) : undefined
}

function readProvider(read: Read): Omit<ProviderSettings, 'groups'> | undefined {
  const someText = (text: string): string | undefined => oneLine(text) || undefined
  const issuer = read(
    'oidc-issuer',
    'an https URL such as https://accounts.example.org, without /.well-known/…',
    parseIssuer,
  )
  const clientId = read('oidc-client-id', 'the id that the provider gave this server', someText)
  const clientSecret = read('oidc-client-secret', 'the secret that the provider gave this server', someText, {
    isSecret: true,
  })
  const name = read('oidc-name', 'a name', someText)
  const scopes = read('oidc-scope', 'scopes such as groups, with commas between', parseScopes)
  const groupsClaim = read('oidc-groups-claim', 'the name of a claim', someText)
  if (issuer && clientId) {
    return {
      issuer,
      clientId,
      clientSecret,
      name: name ?? issuer.hostname,
      scopes: scopes ?? [],
      groupsClaim: groupsClaim ?? 'groups',
    }
  }
  if (!(issuer || clientId || clientSecret || name || scopes || groupsClaim)) return undefined
  throw new StartupError(
    `Signing in needs both --oidc-issuer and --oidc-client-id, so add ${issuer ? '--oidc-client-id' : '--oidc-issuer'}.`,
  )
}

export const ACCOUNTS: SettingGroup<AccountSettings> = {
  flags: [
    ['--oidc-issuer <url>', 'the OpenID Connect provider that people can sign in with (default: none)'],
    ['--oidc-client-id <id>', 'this server’s id there'],
    ['--oidc-client-secret <secret>', 'its secret there, best given as a variable'],
    ['--oidc-name <name>', 'what the sign-in button calls the provider (default: its host name)'],
    ['--oidc-scope <scopes>', 'scopes to ask for besides openid, email and profile (default: none)', 'list'],
    ['--oidc-groups-claim <claim>', 'the claim that group:NAME looks in (default: groups)'],
    [
      '--who-may-create <who>',
      'who may create waves: anyone, admins, or some of invited, signed-in, email domains and group:NAME (default: anyone)',
    ],
    ['--who-may-upload <who>', 'who may upload gadgets, in the same words (default: anyone)'],
    ['--who-may-join <who>', 'who may use an invite link, in the same words (default: anyone)'],
    ['--quota-waves <number>', 'how many waves each person may own (default: no limit)'],
    ['--quota-storage <size>', 'how much each person may upload in all (default: no limit)'],
  ],
  read(read) {
    const provider = readProvider(read)
    function audienceFor(permission: Permission): Audience {
      const flag = `who-may-${permission}`
      const expected =
        'anyone, admins, or some of invited, signed-in, domains such as example.org and groups such as group:staff, with commas between'
      const audience = read(flag, expected, parseAudience) ?? ANYONE
      if (provider || !takesSignIn(audience)) return audience
      throw new StartupError(
        `--${flag} names people who sign in (${[...audience.domains, ...audience.groups].join(', ') || 'signed-in'}), so add --oidc-issuer and --oidc-client-id, or make it anyone or invited.`,
      )
    }
    const create = audienceFor('create')
    const upload = audienceFor('upload')
    const join = audienceFor('join')
    if (create.anyone && upload.invited) {
      throw new StartupError(
        '--who-may-upload invited would stop nobody while anyone may create a wave and be in it, so set --who-may-create too.',
      )
    }
    const groups = [...new Set([create, upload, join].flatMap((audience) => audience.groups))]
    return {
      provider: provider && { ...provider, groups },
      // Whoever holds a link has been invited.
      may: { create, upload, join: join.invited ? ANYONE : join },
      quota: {
        waves: read('quota-waves', A_COUNT, parseCount) ?? null,
        storage: read('quota-storage', A_SIZE, parseSize) ?? null,
      },
    }
  },
}
