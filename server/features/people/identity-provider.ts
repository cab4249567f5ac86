import { compactVerify, createRemoteJWKSet, decodeProtectedHeader, errors } from 'jose'
import * as client from 'openid-client'
import type { Logger } from 'pino'
import type { ProviderSettings } from '../../auth/settings.ts'
import type { Identity } from '../../storage/tables/people/identities.ts'
import { type Claims, needsUserInfo, readClaims } from './claims.ts'
import { authenticationMethods, formsOfSecret } from './client-authentication.ts'
import { BadSignature, explainFailure, isClientRefused } from './provider-errors.ts'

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

type Tokens = Awaited<ReturnType<typeof client.authorizationCodeGrant>>

/** The operator's OpenID Connect provider, for one step of one sign-in. */
export class IdentityProvider {
  private authenticate = client.None()
  private isAuthenticated = false
  private readonly secrets: string[]

  constructor(
    private readonly settings: ProviderSettings,
    private readonly logger: Logger,
  ) {
    this.secrets = formsOfSecret(settings)
  }

  async begin(redirectUri: string): Promise<{ url: string; challenge: Challenge }> {
    const state = client.randomState()
    const nonce = client.randomNonce()
    const verifier = client.randomPKCECodeVerifier()
    const url = await this.withProvider(async (configuration) =>
      client.buildAuthorizationUrl(configuration, {
        redirect_uri: redirectUri,
        scope: [...new Set(['openid', 'email', 'profile', ...this.settings.scopes])].join(' '),
        state,
        nonce,
        code_challenge: await client.calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
      }),
    )
    return { url: url.href, challenge: { state, nonce, verifier, redirectUri } }
  }

  /** `query` is what the provider sent the browser back with. */
  finish(challenge: Challenge, query: string): Promise<VerifiedIdentity> {
    const { settings } = this
    return this.withProvider(async (configuration) => {
      const metadata = configuration.serverMetadata()
      const tokens = await this.redeem(configuration, challenge, query)
      await this.checkSignature(tokens.id_token ?? '', metadata)
      const token = tokens.claims() as client.IDToken
      if (token.sub.includes('\0')) throw new Error('its subject holds a NUL')

      const sources: Claims[] = [token]
      if (metadata.userinfo_endpoint && needsUserInfo(token, settings))
        sources.push(await client.fetchUserInfo(configuration, tokens.access_token, token.sub))
      return { issuer: settings.issuer.href, subject: token.sub, ...readClaims(sources, settings) }
    })
  }

  /** Exchanges the code for tokens. If the provider refuses every method of authentication, the first refusal is thrown. */
  private async redeem(
    configuration: client.Configuration,
    { state, nonce, verifier, redirectUri }: Challenge,
    query: string,
  ): Promise<Tokens> {
    const url = Object.assign(new URL(redirectUri), { search: query })
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier }
    this.secrets.push(verifier, url.searchParams.get('code') ?? '')
    let firstRefusal: unknown
    for (const method of authenticationMethods(this.settings, configuration.serverMetadata())) {
      this.authenticate = method
      try {
        const tokens = await client.authorizationCodeGrant(configuration, url, checks)
        this.isAuthenticated = true
        this.secrets.push(tokens.access_token)
        return tokens
      } catch (error) {
        // Some providers spend the code on a refused attempt, and then that refusal is the real cause.
        const isSpent = error instanceof client.ResponseBodyError && error.error === 'invalid_grant'
        if (!isClientRefused(error)) throw isSpent ? (firstRefusal ?? error) : error
        firstRefusal ??= error
      }
    }
    throw firstRefusal
  }

  /**
   * The library has checked the token's claims, and that the provider lists its algorithm. Its check of signatures
   * refuses HMAC, whose key is the client secret, and which Authentik uses unless it is given a signing key.
   */
  private async checkSignature(
    idToken: string,
    { jwks_uri: keysUrl = '' }: client.ServerMetadata,
  ): Promise<void> {
    const { issuer, clientSecret } = this.settings
    const { alg = '' } = decodeProtectedHeader(idToken)
    if (alg.startsWith('HS')) {
      const advice = `It is signed by ${alg}, so the server’s operator should check --oidc-client-secret, or give the provider a signing key.`
      if (!clientSecret) throw new BadSignature(advice)
      await compactVerify(idToken, new TextEncoder().encode(clientSecret)).catch((cause: unknown) => {
        throw new BadSignature(advice, { cause })
      })
      return
    }
    if (!URL.canParse(keysUrl) || !['https:', issuer.protocol].includes(new URL(keysUrl).protocol))
      throw new BadSignature('The provider names no https address for its keys.')
    const keys = createRemoteJWKSet(new URL(keysUrl), { timeoutDuration: TIMEOUT_SECONDS * 1000 })
    await compactVerify(idToken, keys).catch((cause: unknown) => {
      const isForged =
        cause instanceof errors.JWSSignatureVerificationFailed || cause instanceof errors.JWKSNoMatchingKey
      throw isForged
        ? new BadSignature('It is not signed with one of the provider’s keys.', { cause })
        : cause
    })
  }

  /** Discovery is repeated for each step, so nobody is sent to a provider that is down and nothing stale is kept. */
  private async withProvider<Result>(
    work: (configuration: client.Configuration) => Promise<Result>,
  ): Promise<Result> {
    const { settings, logger, secrets } = this
    const { issuer, clientId } = settings
    const authenticate: client.ClientAuth = (...request) => this.authenticate(...request)
    const options = {
      execute: issuer.protocol === 'http:' ? [client.allowInsecureRequests] : [],
      timeout: TIMEOUT_SECONDS,
    }
    try {
      return await work(await client.discovery(issuer, clientId, undefined, authenticate, options))
    } catch (error) {
      throw await explainFailure(error, { settings, logger, secrets, isAuthenticated: this.isAuthenticated })
    }
  }
}
