import * as client from 'openid-client'
import type { Logger } from 'pino'
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import { oneLine } from '../../../protocol/one-line.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import { lineOfText } from '../../../protocol/routes/fields.ts'
import type { ProviderSettings } from '../../auth/settings.ts'
import { codeOf } from '../../base/startup-error.ts'
import type { Identity } from '../../storage/tables/people/identities.ts'

const TIMEOUT_SECONDS = 5

/** The secrets that tie the provider's answer to the one browser that asked for it. */
interface Challenge {
  state: string
  nonce: string
  verifier: string
  redirectUri: string
}

export interface VerifiedIdentity extends Identity {
  name?: string
}

/** The operator's OpenID Connect provider. */
export class IdentityProvider {
  constructor(
    private readonly settings: ProviderSettings,
    private readonly logger: Logger,
  ) {}

  async begin(redirectUri: string): Promise<{ url: string; challenge: Challenge }> {
    const state = client.randomState()
    const nonce = client.randomNonce()
    const verifier = client.randomPKCECodeVerifier()
    const url = await this.withProvider(async (configuration) =>
      client.buildAuthorizationUrl(configuration, {
        redirect_uri: redirectUri,
        scope: 'openid email profile',
        state,
        nonce,
        code_challenge: await client.calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
      }),
    )
    return { url: url.href, challenge: { state, nonce, verifier, redirectUri } }
  }

  /** `query` is what the provider sent the browser back with. */
  finish({ state, nonce, verifier, redirectUri }: Challenge, query: string): Promise<VerifiedIdentity> {
    return this.withProvider(async (configuration) => {
      const url = Object.assign(new URL(redirectUri), { search: query })
      const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier }
      const tokens = await client.authorizationCodeGrant(configuration, url, checks)
      const token = tokens.claims() as client.IDToken
      // In the code flow, a provider may keep all but the subject for its userinfo endpoint.
      const claims =
        'email_verified' in token || !configuration.serverMetadata().userinfo_endpoint
          ? token
          : await client.fetchUserInfo(configuration, tokens.access_token, token.sub)
      const { email, email_verified: isVerified } = claims
      const name = [claims.name, token.name, claims.preferred_username]
        .map((each) => lineOfText(MAX_NAME_LENGTH).safeParse(each).data)
        .find(Boolean)
      if (token.sub.includes('\0')) throw new Error('its subject holds a NUL')
      return {
        issuer: this.settings.issuer.href,
        subject: token.sub,
        email: isVerified === true && typeof email === 'string' ? oneLine(email) : null,
        name,
      }
    })
  }

  /** Discovery is repeated for each step, so nobody is sent to a provider that is down and nothing stale is kept. */
  private async withProvider<Result>(
    work: (configuration: client.Configuration) => Promise<Result>,
  ): Promise<Result> {
    const { issuer, clientId, clientSecret } = this.settings
    const authenticate: client.ClientAuth = (server, ...rest) => {
      const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true
      const method = takesBasic ? client.ClientSecretBasic : client.ClientSecretPost
      return (clientSecret ? method(clientSecret) : client.None())(server, ...rest)
    }
    const execute = [client.enableNonRepudiationChecks]
    if (issuer.protocol === 'http:') execute.push(client.allowInsecureRequests)
    try {
      return await work(
        await client.discovery(issuer, clientId, undefined, authenticate, {
          execute,
          timeout: TIMEOUT_SECONDS,
        }),
      )
    } catch (error) {
      throw this.explain(error)
    }
  }

  /** The library's errors carry whole answers, tokens included, so only a few words of one are logged. */
  private explain(error: unknown): Refusal {
    const { name, issuer } = this.settings
    if (error instanceof client.AuthorizationResponseError)
      return new Refusal(
        'forbidden',
        `${name} did not sign you in: ${quote(error.error_description ?? error.error, 200)}.`,
      )
    if (error instanceof client.ResponseBodyError && error.error === 'invalid_grant')
      return new Refusal('malformed', 'This sign-in has expired or has been used. Sign in again.')

    const { message, cause } = error as Error
    const isClientRefused =
      error instanceof client.WWWAuthenticateChallengeError ||
      (error instanceof client.ResponseBodyError && error.error === 'invalid_client')
    const isAway =
      (error instanceof TypeError && cause !== undefined) ||
      codeOf(error) === 'OAUTH_TIMEOUT' ||
      (cause instanceof Response && cause.status >= 500)
    const reason = cause instanceof Error ? `${message}: ${cause.message}` : message
    this.logger.warn({ issuer: issuer.href, reason }, 'Signing in with the identity provider failed.')
    if (isAway)
      return new Refusal(
        'unreachable',
        `${name} cannot be reached, so signing in is not possible just now. Try again in a moment.`,
      )
    return new Refusal(
      'unreachable',
      isClientRefused
        ? `${name} does not accept this server. Its operator should check --oidc-client-id and --oidc-client-secret.`
        : `${name} gave an answer that cannot be used (${message}). The server’s operator should check --oidc-issuer.`,
    )
  }
}
