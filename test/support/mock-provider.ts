import { createHmac, createSign, generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'

const KEYS = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const ACCESS_TOKEN = 'an-access-token'

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')

/**
 * A provider on loopback that can depart from the standard as real ones do. It works with `cookieClient`, whose
 * account is here `{ token, userinfo }`: the claims of each, besides those that the protocol needs.
 */
export async function mockProvider(quirks = {}) {
  const provider = {
    id: '407-abc.apps.example_org',
    secret: 'GOCSPX-a_b.c~d',
    /** Whether it percent-decodes the Basic header. */
    decodes: false,
    methods: ['client_secret_basic'],
    /** The method that the client is registered for, if the provider accepts only that. */
    registeredMethod: undefined,
    alg: 'ES256',
    /** Signs in place of the secret or the published key. */
    signingKey: undefined,
    metadata: {},
    tokenRequests: 0,
    ...quirks,
  }
  let visit = {}

  function sign(claims) {
    const { alg, signingKey, secret } = provider
    const signed = `${encode({ alg })}.${encode(claims)}`
    if (alg === 'none') return `${signed}.`
    if (alg === 'HS256')
      return `${signed}.${createHmac('sha256', signingKey ?? secret)
        .update(signed)
        .digest('base64url')}`
    const key = { key: signingKey ?? KEYS.privateKey, dsaEncoding: 'ieee-p1363' }
    return `${signed}.${createSign('sha256').update(signed).sign(key, 'base64url')}`
  }

  function credentialsIn(header, form) {
    if (!header) return ['client_secret_post', form.get('client_id'), form.get('client_secret')]
    const parts = /^(.*?):(.*)$/.exec(String(Buffer.from(header.slice('Basic '.length), 'base64'))).slice(1)
    const decode = (part) => (provider.decodes ? new URLSearchParams(`a=${part}`).get('a') : part)
    return ['client_secret_basic', ...parts.map(decode)]
  }

  async function tokens(request, response) {
    provider.tokenRequests++
    const form = new URLSearchParams(await text(request))
    const { authorization } = request.headers
    const [method, id, secret] = credentialsIn(authorization, form)
    const accepted = provider.registeredMethod ? [provider.registeredMethod] : provider.methods
    if (!accepted.includes(method) || id !== provider.id || secret !== provider.secret) {
      response.statusCode = 401
      response.setHeader('WWW-Authenticate', 'Basic realm="mock"')
      const received = `${secret}, ${authorization} and ${form.get('code')}`
      return { error: 'invalid_client', error_description: `No such client, given ${received}` }
    }
    const iat = Math.floor(Date.now() / 1000)
    const claims = { iss: issuer, aud: id, sub: visit.sub, nonce: visit.nonce, iat, exp: iat + 60 }
    return { access_token: ACCESS_TOKEN, token_type: 'Bearer', id_token: sign({ ...claims, ...visit.token }) }
  }

  const answers = {
    '/.well-known/openid-configuration': () => ({
      issuer,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      userinfo_endpoint: `${issuer}/userinfo`,
      jwks_uri: `${issuer}/keys`,
      id_token_signing_alg_values_supported: [provider.alg],
      token_endpoint_auth_methods_supported: provider.methods,
      ...provider.metadata,
    }),
    '/keys': () => (provider.alg === 'HS256' ? {} : { keys: [KEYS.publicKey.export({ format: 'jwk' })] }),
    '/token': tokens,
    '/userinfo': () => ({ sub: visit.sub, ...visit.userinfo }),
  }
  const http = createServer(async (request, response) => {
    const body = await answers[request.url](request, response)
    response.setHeader('Content-Type', 'application/json').end(JSON.stringify(body))
  })
  await once(http.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void http.close().closeAllConnections())
  const issuer = `http://127.0.0.1:${http.address().port}`

  return Object.assign(provider, {
    issuer,
    flags: [
      '--oidc-issuer',
      issuer,
      '--oidc-client-id',
      provider.id,
      '--oidc-client-secret',
      provider.secret,
      '--oidc-name',
      'Example',
    ],
    visit(start, account) {
      const asked = new URL(start).searchParams
      visit = { sub: JSON.stringify(account), nonce: asked.get('nonce'), ...account }
      provider.scope = asked.get('scope')
      return `?${new URLSearchParams({ code: 'a-one-time-code', state: asked.get('state') })}`
    },
  })
}
