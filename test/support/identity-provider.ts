import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import Provider from 'oidc-provider'
import { onTestFinished } from 'vitest'
import { call } from './people.ts'

const SECRET = 'a secret: with/odd+characters'
const KEY = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })

const ACCOUNTS = {
  ann: { name: 'Ann Archer', email: 'ann@Example.org', email_verified: true },
  bob: { name: 'Bob Baker', email: 'bob@example.org', email_verified: true },
  unverified: { name: 'Una', email: 'ann@example.org', email_verified: false },
  lookalike: { name: 'Lou', email: 'lou@example.org.notexample.org', email_verified: true },
}

/** A real OpenID Connect provider on loopback. It signs visitors in as the account `next`, or refuses them if that is null. */
export async function identityProvider() {
  let handle: ReturnType<Provider['callback']>
  const http = createServer((request, response) => handle(request, response))
  await once(http.listen(0, '127.0.0.1'), 'listening')
  const { port } = http.address()
  const issuer = `http://127.0.0.1:${port}`
  const provider = {
    next: 'ann',
    secret: SECRET,
    flags: [
      '--oidc-issuer',
      issuer,
      '--oidc-client-id',
      'waves',
      '--oidc-client-secret',
      SECRET,
      '--oidc-name',
      'Example',
    ],
    /** Registers the servers at these addresses as one OIDC client. */
    register(...urls) {
      const oidc = new Provider(issuer, {
        clients: [
          {
            client_id: 'waves',
            client_secret: SECRET,
            redirect_uris: urls.map((url) => `${url}/auth/callback`),
          },
        ],
        jwks: { keys: [KEY] },
        cookies: { keys: ['for tests'] },
        pkce: { required: () => true },
        claims: { email: ['email', 'email_verified'], profile: ['name'] },
        features: { devInteractions: { enabled: false } },
        ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
        findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...ACCOUNTS[sub] }) }),
      })
      const serve = oidc.callback()
      handle = async (request, response) => {
        response.setHeader('Connection', 'close')
        if (!request.url.startsWith('/interaction/')) return serve(request, response)
        const accountId = provider.next
        if (!accountId) return oidc.interactionFinished(request, response, { error: 'access_denied' })
        const grant = new oidc.Grant({ accountId, clientId: 'waves' })
        grant.addOIDCScope('openid email profile')
        await oidc.interactionFinished(request, response, {
          login: { accountId },
          consent: { grantId: await grant.save() },
        })
      }
    },
    stop() {
      http.closeAllConnections()
      return new Promise((resolve) => http.close(() => resolve(undefined)))
    },
    resume: () => once(http.listen(port, '127.0.0.1'), 'listening'),
    /** Follows an authorization URL as an account, and returns the query that the provider answers with. */
    async visit(start, account) {
      provider.next = account
      const jar = cookieJar()
      let url = new URL(start)
      while (url.origin === issuer) {
        const response = await fetch(url, { redirect: 'manual', headers: { Cookie: jar.header() } })
        if (!response.headers.has('location')) throw new Error(await response.text())
        jar.take(response.headers)
        url = new URL(response.headers.get('location'), url)
      }
      return url.search
    },
  }
  onTestFinished(provider.stop)
  return provider
}

function cookieJar(initial = undefined) {
  const cookies = new Map()
  const keep = (line) => cookies.set(line.split('=')[0], line.split(';')[0])
  if (initial) keep(initial)
  return {
    header: () => [...cookies.values()].join('; '),
    take: (headers) => headers.getSetCookie().forEach(keep),
  }
}

/** Calls the API as the page does, with cookies. It starts with the session of `guest`, if one is given. */
export function cookieClient(server, provider, guest = undefined) {
  const jar = cookieJar(guest?.cookie)
  const self = {
    id: guest?.id,
    async try(method, path, body = undefined, node = server) {
      const answer = await call(node, method, path, { body, headers: { Cookie: jar.header() } })
      jar.take(answer.headers)
      return answer
    },
    async must(method, path, body = undefined) {
      const answer = await self.try(method, path, body)
      if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${answer.body?.detail}`)
      return answer.body
    },
    begin: async (account) => provider.visit((await self.must('POST', 'sign-in', {})).url, account),
    finish: (query, node = server) => self.try('POST', 'sign-in/finish', { query }, node),
    async signIn(account) {
      await self.must('POST', 'sign-in/finish', { query: await self.begin(account) })
      self.id = (await self.must('GET', 'me')).id
      return self
    },
  }
  return self
}
