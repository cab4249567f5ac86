// Turns a failed exchange with the identity provider into a line for the log and a sentence for the person.
import * as client from 'openid-client'
import type { Logger } from 'pino'
import { oneLine } from '../../../protocol/one-line.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { ProviderSettings } from '../../auth/settings.ts'
import { codeOf } from '../../base/startup-error.ts'

const MAX_LOGGED_LENGTH = 500
const JWT = /\beyJ[\w-]*(\.[\w-]*)+/g

/** An ID token whose signature is wrong, or cannot be checked. The message says what the operator can do. */
export class BadSignature extends Error {}

/** Whether the provider turned down the server's id and secret. */
export function isClientRefused(error: unknown): boolean {
  return (
    error instanceof client.WWWAuthenticateChallengeError ||
    (error instanceof client.ResponseBodyError &&
      (error.status === 401 || ['invalid_client', 'unauthorized_client'].includes(error.error))) ||
    (error instanceof client.ClientError && error.cause instanceof Response && error.cause.status === 401)
  )
}

interface ProviderAnswer {
  status?: number
  error?: unknown
  error_description?: unknown
}

/** The library reads an error's body only if it comes without a `WWW-Authenticate` header. */
async function answerIn(error: unknown): Promise<ProviderAnswer> {
  if (error instanceof client.AuthorizationResponseError || error instanceof client.ResponseBodyError)
    return error
  if (error instanceof client.WWWAuthenticateChallengeError) {
    const body: unknown = await error.response.json().catch(() => undefined)
    return { ...error.cause[0]?.parameters, ...Object(body), status: error.status }
  }
  const { cause } = error as Error
  if (cause instanceof Response) return { status: cause.status }
  const { attribute, body } = Object(cause)
  return attribute === 'issuer' ? { error_description: `The provider’s issuer is ${body?.issuer}` } : {}
}

export interface FailureContext {
  settings: ProviderSettings
  logger: Logger
  /** What must not reach the log or the person, even if the provider quotes it. */
  secrets: string[]
  /** Whether the provider had accepted the server's id and secret before the failure. */
  isAuthenticated: boolean
}

/** The library's errors carry whole answers, tokens included, so only the fields that describe the error are logged. */
export async function explainFailure(
  error: unknown,
  { settings: { name, issuer }, logger, secrets, isAuthenticated }: FailureContext,
): Promise<Refusal> {
  function redact(text: unknown): string | undefined {
    if (typeof text !== 'string') return undefined
    const hidden = secrets.filter(Boolean).reduce((rest, secret) => rest.replaceAll(secret, '[…]'), text)
    return oneLine(hidden.replace(JWT, '[…]')).slice(0, MAX_LOGGED_LENGTH)
  }

  const { message, cause } = error as Error
  const answer = await answerIn(error)
  const code = redact(answer.error)
  const description = redact(answer.error_description)
  // A syntax error quotes the text that it failed on.
  const hasPlainCause = cause instanceof Error && !(cause instanceof SyntaxError)
  const reason = redact(hasPlainCause ? `${message}: ${cause.message}` : message)
  logger[code === 'access_denied' ? 'info' : 'warn'](
    { issuer: issuer.href, reason, status: answer.status, error: code, description },
    'Signing in with the identity provider failed.',
  )

  if (error instanceof client.AuthorizationResponseError)
    return new Refusal('forbidden', `${name} did not sign you in: ${quote(description ?? code ?? '', 200)}.`)
  if (code === 'invalid_grant')
    return new Refusal('malformed', 'This sign-in has expired or has been used. Sign in again.')
  if (error instanceof BadSignature)
    return new Refusal('unreachable', `The answer from ${name} cannot be trusted. ${message}`)
  if (!isAuthenticated && isClientRefused(error))
    return new Refusal(
      'unreachable',
      `${name} does not accept this server. Its operator should check --oidc-client-id and --oidc-client-secret.`,
    )
  const isAway =
    (error instanceof TypeError && cause !== undefined) ||
    ['OAUTH_TIMEOUT', 'ERR_JWKS_TIMEOUT'].includes(codeOf(error)) ||
    (answer.status ?? 0) >= 500
  return new Refusal(
    'unreachable',
    isAway
      ? `${name} cannot be reached, so signing in is not possible just now. Try again in a moment.`
      : `${name} gave an answer that cannot be used (${code ?? reason}). The server’s operator should check its log and --oidc-issuer.`,
  )
}
