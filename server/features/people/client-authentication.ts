// How this server proves itself at the provider's token endpoint.
import * as client from 'openid-client'
import type { ProviderSettings } from '../../auth/settings.ts'

function basic(credentials: string): client.ClientAuth {
  return (_server, _client, _body, headers) =>
    headers.set('authorization', `Basic ${Buffer.from(credentials).toString('base64')}`)
}

/**
 * The methods to try, in order, until the provider accepts one.
 *
 * OAuth has the id and secret percent-encoded inside the Basic header, but Google and GitLab do not decode them. The
 * library's own method escapes even `-`, `.` and `_`. Ours leaves those alone, which both kinds of provider read alike.
 * The later methods are for a client that is registered for the form body, or whose secret does need escapes.
 */
export function authenticationMethods(
  { clientId, clientSecret }: ProviderSettings,
  { token_endpoint_auth_methods_supported: supported = ['client_secret_basic'] }: client.ServerMetadata,
): client.ClientAuth[] {
  if (!clientSecret) return [client.None()]
  const post = client.ClientSecretPost(clientSecret)
  if (!supported.includes('client_secret_basic')) return [post]

  const plain = `${clientId}:${clientSecret}`
  const escaped = `${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`
  const methods = [basic(escaped)]
  if (supported.includes('client_secret_post')) methods.push(post)
  if (plain !== escaped) methods.push(basic(plain))
  return methods
}

/** Each form in which the secret is sent, and so in which a provider's error could quote it. */
export function formsOfSecret({ clientId, clientSecret }: ProviderSettings): string[] {
  if (!clientSecret) return []
  const escaped = encodeURIComponent(clientSecret)
  const inForm = new URLSearchParams({ '': clientSecret }).toString().slice(1)
  const inHeader = [`${clientId}:${clientSecret}`, `${encodeURIComponent(clientId)}:${escaped}`]
  return [...inHeader.map((text) => Buffer.from(text).toString('base64')), clientSecret, escaped, inForm]
}
