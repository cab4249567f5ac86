import type { IncomingMessage, ServerResponse } from 'node:http'
import { parseCookie, stringifySetCookie } from 'cookie'
import { Refusal } from '../../protocol/refusal.ts'
import type { Store } from '../storage/store.ts'
import type { Session } from '../storage/tables/people/sessions.ts'
import type { Site } from './site.ts'

/** The longest that browsers keep a cookie. Each visit renews it. */
const COOKIE_LIFETIME_SECONDS = 400 * 24 * 60 * 60

/** How long someone has for signing in at the identity provider. */
const ATTEMPT_SECONDS = 15 * 60

export function blocked(): Refusal {
  return new Refusal('forbidden', 'An admin has blocked you on this server.', { isBlocked: true })
}

/** Authenticates requests. A bearer token is accepted from any origin, and the cookie only from our own pages. */
export class Credentials {
  /** Cookies ignore ports, so without the server's id two servers on one machine would share one. */
  private readonly cookieName: string
  private readonly attemptName: string

  constructor(
    private readonly store: Store,
    private readonly site: Site,
  ) {
    this.cookieName = `wavehost_${store.serverId}`
    this.attemptName = `${this.cookieName}_sign_in`
  }

  /** `given` is a token from a socket's URL, since a browser cannot set headers on one. */
  tokenOf(request: IncomingMessage, given?: string | null): string | undefined {
    const { authorization, cookie } = request.headers
    const bearer = given ?? /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1]
    if (bearer) return bearer
    this.checkSameOrigin(request)
    return parseCookie(cookie ?? '')[this.cookieName]
  }

  async sessionFor(token: string | undefined): Promise<Session> {
    if (!token) throw new Refusal('unauthenticated', 'Sign in first: send a token, or the session cookie.')
    const session = await this.store.sessions.find(token)
    if (!session)
      throw new Refusal('unauthenticated', 'That token is unknown, or its device has been signed out.')
    if (session === 'blocked') throw blocked()
    return session
  }

  async sessionOf(request: IncomingMessage): Promise<Session> {
    return this.sessionFor(this.tokenOf(request))
  }

  /** For a route that also serves those who have no session. */
  async optionalSessionOf(request: IncomingMessage): Promise<Session | undefined> {
    try {
      return await this.sessionOf(request)
    } catch (error) {
      if (error instanceof Refusal && error.kind === 'unauthenticated') return undefined
      throw error
    }
  }

  /**
   * The CSRF check. Browsers send `Origin` or `Sec-Fetch-Site`, and a gadget's frame has the origin `null`. Other
   * clients send neither, and pass.
   */
  checkSameOrigin(request: IncomingMessage): void {
    const { origin, 'sec-fetch-site': relation } = request.headers
    const isOwn =
      origin === undefined
        ? relation === undefined || relation === 'same-origin' || relation === 'none'
        : this.site.isOwnOrigin(origin, request)
    if (isOwn) return
    throw new Refusal('forbidden', 'That came from another site. If a proxy is in between, set --public-url.')
  }

  /** Sets the session cookie, or with `null` clears it. */
  setCookie(
    request: IncomingMessage,
    response: ServerResponse,
    token: string | null,
    seconds = COOKIE_LIFETIME_SECONDS,
  ): void {
    this.writeCookie(request, response, this.cookieName, token, seconds)
  }

  /** Starts the session cookie's lifetime again, if the request was made with it. */
  renewCookie(request: IncomingMessage, response: ServerResponse): void {
    const token = this.tokenOf(request)
    if (token && request.headers.cookie?.includes(token)) this.setCookie(request, response, token)
  }

  /** Stores a sign-in that is under way in a cookie, or with `null` clears it. */
  keepAttempt(request: IncomingMessage, response: ServerResponse, attempt: object | null): void {
    this.writeCookie(request, response, this.attemptName, attempt && JSON.stringify(attempt), ATTEMPT_SECONDS)
  }

  attemptOf(request: IncomingMessage): unknown {
    try {
      return JSON.parse(parseCookie(request.headers.cookie ?? '')[this.attemptName] ?? '')
    } catch {
      return undefined
    }
  }

  private writeCookie(
    request: IncomingMessage,
    response: ServerResponse,
    name: string,
    value: string | null,
    seconds: number,
  ): void {
    const cookie = stringifySetCookie(name, value ?? '', {
      httpOnly: true,
      sameSite: 'lax',
      secure: this.site.isSecure(request),
      path: this.site.basePath,
      maxAge: value ? seconds : 0,
    })
    response.appendHeader('Set-Cookie', cookie)
  }
}
