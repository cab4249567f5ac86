import { type Request, Router } from 'express'
import { z } from 'zod'
import { Refusal } from '../../../protocol/refusal.ts'
import type { ProviderSettings } from '../../auth/settings.ts'
import { readJson } from '../../http/body.ts'
import { visitorOf } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import { deviceLabel } from './device-label.ts'
import type { Provider } from './identity-provider.ts'
import { arrive } from './sign-in.ts'

export const signInStart = z.strictObject({
  /** The page to come back to, relative to the base. It can name no other site. */
  next: z
    .string()
    .max(200)
    .regex(/^([\w-]+(\/[\w-]+)*)?$/, 'it must be the path of a page, such as w/ID')
    .default(''),
})
export const signInAnswer = z.strictObject({ query: z.string().max(16_000) })

/** A sign-in that is under way. Only its browser holds it, in a cookie, so any node can finish it. */
const attempt = z.object({
  challenge: z.object({ state: z.string(), nonce: z.string(), verifier: z.string(), redirectUri: z.url() }),
  next: signInStart.shape.next,
  sessionId: z.string().optional(),
})

/** Signing in through the identity provider. Both steps are calls from our own page, which no link can make. */
export function signInRoutes(services: Services, settings: ProviderSettings | undefined): Router {
  const { store, policy, credentials, rates, site, logger } = services
  const router = Router()

  async function providerFor(request: Request): Promise<Provider> {
    credentials.checkSameOrigin(request)
    if (!settings)
      throw new Refusal(
        'missing',
        'This server has no identity provider. Its operator can name one with --oidc-issuer.',
      )
    await rates.spend('signIns', site.addressOf(request))
    return new (await import('./identity-provider.ts')).Provider(settings, logger)
  }

  router.get('/access', async (request, response) => {
    response.json(await policy.accessOf((await visitorOf(services, request))?.person.id))
  })

  router.post('/sign-in', async (request, response) => {
    const provider = await providerFor(request)
    const { next } = await readJson(request, signInStart)
    const sessionId = (await visitorOf(services, request))?.id
    const callback = new URL(site.link(request, 'auth/callback'))
    // At another address the browser would come back without its cookies.
    if ((request.headers.origin ?? callback.origin) !== callback.origin)
      throw new Refusal('conflict', `Signing in works only at ${site.link(request, '')}, so open that.`)
    const { url, challenge } = await provider.begin(callback.href)
    credentials.keepAttempt(request, response, { challenge, next, sessionId } satisfies z.infer<
      typeof attempt
    >)
    response.json({ url })
  })

  router.post('/sign-in/finish', async (request, response) => {
    const provider = await providerFor(request)
    const { query } = await readJson(request, signInAnswer)
    const begun = attempt.safeParse(credentials.attemptOf(request)).data
    const session = await visitorOf(services, request)
    if (begun?.challenge.state !== new URLSearchParams(query).get('state') || begun.sessionId !== session?.id)
      throw new Refusal(
        'forbidden',
        'This sign-in was not begun in this browser, or has expired. Sign in again.',
      )
    if (session && (await store.robots.makerOf(session.person.id)))
      throw new Refusal('forbidden', 'A robot cannot sign in.')

    const id = await arrive(services, await provider.finish(begun.challenge, query), session)
    credentials.setCookie(request, response, await store.sessions.start(id, deviceLabel(request)))
    credentials.keepAttempt(request, response, null)
    response.json({ next: begun.next })
  })

  return router
}
