import type { Logger } from 'pino'
import { z } from 'zod'
import { Refusal } from '../../../protocol/refusal.ts'
import { returnPath } from '../../../protocol/routes/people.ts'
import type { Credentials } from '../../auth/credentials.ts'
import type { Policy } from '../../auth/policy.ts'
import type { ProviderSettings } from '../../auth/settings.ts'
import type { BaseCall } from '../../http/route.ts'
import { deviceLabel } from './device-label.ts'
import type { IdentityProvider } from './identity-provider.ts'
import type { AccountParts } from './link-account.ts'
import { linkAccount } from './link-account.ts'

/** A sign-in that is under way. Only its browser holds it, in a cookie, so any node can finish it. */
const attempt = z.object({
  challenge: z.object({ state: z.string(), nonce: z.string(), verifier: z.string(), redirectUri: z.url() }),
  next: returnPath,
  sessionId: z.string().optional(),
})

export interface SignInParts extends AccountParts {
  credentials: Credentials
  policy: Policy
  logger: Logger
}

/** Signing in through the identity provider. Both steps are POSTs from our own page, so no link can trigger either. */
export class SignIn {
  constructor(
    private readonly parts: SignInParts,
    private readonly settings: ProviderSettings | undefined,
  ) {}

  /** Returns the provider's URL to send the browser to. */
  async begin(call: BaseCall, next: string): Promise<string> {
    const { credentials } = this.parts
    const { request, response } = call
    const provider = await this.provider()
    const sessionId = (await credentials.optionalSessionOf(request))?.id
    const callback = new URL('auth/callback', call.baseUrl)
    // At another address the browser would come back without its cookies.
    if ((request.headers.origin ?? callback.origin) !== callback.origin)
      throw new Refusal('conflict', `Signing in works only at ${call.baseUrl}, so open that.`)
    const { url, challenge } = await provider.begin(callback.href)
    credentials.keepAttempt(request, response, { challenge, next, sessionId } satisfies z.infer<
      typeof attempt
    >)
    return url
  }

  /** `query` is what the provider sent the browser back with. Returns the page to go on to. */
  async finish({ request, response }: BaseCall, query: string): Promise<string> {
    const { credentials } = this.parts
    const provider = await this.provider()
    const begun = attempt.safeParse(credentials.attemptOf(request)).data
    const session = await credentials.optionalSessionOf(request)
    if (begun?.challenge.state !== new URLSearchParams(query).get('state') || begun.sessionId !== session?.id)
      throw new Refusal(
        'forbidden',
        'This sign-in was not begun in this browser, or has expired. Sign in again.',
      )
    if (session?.person.isRobot) throw new Refusal('forbidden', 'A robot cannot sign in.')

    const identity = await provider.finish(begun.challenge, query)
    const { id, token } = await linkAccount(this.parts, identity, session, deviceLabel(request))
    credentials.setCookie(request, response, token)
    credentials.keepAttempt(request, response, null)
    await this.parts.policy.logExclusions(id)
    return begun.next
  }

  /** The OpenID library is loaded, and the provider first contacted, only when someone signs in. */
  private async provider(): Promise<IdentityProvider> {
    if (!this.settings)
      throw new Refusal(
        'missing',
        'This server has no identity provider. Its operator can name one with --oidc-issuer.',
      )
    return new (await import('./identity-provider.ts')).IdentityProvider(this.settings, this.parts.logger)
  }
}
