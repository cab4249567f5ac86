// Makes `sslmode` mean what it does in psql. Left to itself, node-postgres takes nearly every mode for `verify-full`.
import { codeOf } from '../../base/startup-error.ts'

/** The parameters by which node-postgres turns on verified TLS when there is no `sslmode`. */
const IMPLY_TLS = ['ssl', 'sslcert', 'sslkey', 'sslrootcert', 'sslnegotiation']

/** The URLs to connect with. There is a second if the mode lets the server decide whether TLS is used. */
export function connectionStringsOf(url: URL, env: NodeJS.ProcessEnv): [first: string, second?: string] {
  const given = url.searchParams
  const rootCertificate = given.get('sslrootcert') ?? env.PGSSLROOTCERT
  const mode = given.get('sslmode') ?? (given.has('ssl') ? undefined : env.PGSSLMODE)
  const withMode = (sslmode: string, sslrootcert = rootCertificate): string => {
    const changed = new URL(url)
    changed.searchParams.set('uselibpqcompat', 'true')
    changed.searchParams.set('sslmode', sslmode)
    if (sslrootcert) changed.searchParams.set('sslrootcert', sslrootcert)
    else changed.searchParams.delete('sslrootcert')
    return changed.href
  }

  if (mode === 'disable') return [withMode(mode, '')]
  if (rootCertificate === 'system') return [withMode('verify-full', '')]
  if (!mode && IMPLY_TLS.some((name) => given.has(name))) return [url.href]
  switch (mode || 'allow') {
    case 'allow':
      return [withMode('disable', ''), withMode('require')]
    case 'prefer':
      return [withMode('require'), withMode('disable', '')]
    case 'require':
      return [withMode('require')]
    case 'no-verify':
      return [withMode('require', '')]
    case 'verify-ca':
      // Anyone can get a certificate from a public authority, so with no authority of one's own the name must match.
      return [withMode(rootCertificate ? 'verify-ca' : 'verify-full')]
    default:
      return [withMode('verify-full')]
  }
}

export function lacksTls(error: unknown): boolean {
  return error instanceof Error && error.message === 'The server does not support SSL connections'
}

/** Whether the server might take the connection with TLS if it was without, or the other way round. */
export function mayBeWrongAboutTls(error: unknown): boolean {
  // The first is from pg_hba.conf, and the second from PgBouncer.
  return lacksTls(error) || ['28000', '08P01'].includes(codeOf(error))
}
