import ipaddr from 'ipaddr.js'
import { Refusal } from '../../protocol/refusal.ts'

/** The operator's list of origins that the server may fetch from. `*` stands for every public one. */
export class AllowedOrigins {
  /** `purpose` and `flag` are for the sentence that refuses an origin. */
  constructor(
    private readonly origins: readonly string[],
    private readonly purpose = 'fetch from',
    private readonly flag = '--allow-origin',
  ) {}

  includes({ origin, protocol }: URL): boolean {
    return /^https?:$/.test(protocol) && (this.origins.includes(origin) || this.origins.includes('*'))
  }

  check(url: URL): void {
    if (this.includes(url)) return
    throw new Refusal(
      'forbidden',
      `This server may not ${this.purpose} ${url.protocol}//${url.host}. Its operator can allow that with ${this.flag}.`,
    )
  }

  /**
   * Whoever controls a name's DNS chooses its address, so allowing a name must not open the operator's own network. A
   * private address is allowed only if it is listed itself, with the same scheme and port.
   */
  mayConnect(url: URL, address: string): boolean {
    const parsed = ipaddr.process(address)
    if (isPublic(parsed)) return true
    const port = url.port && `:${url.port}`
    const hosts = [parsed.kind() === 'ipv6' ? `[${parsed}]` : `${parsed}`]
    if (parsed.range() === 'loopback' && url.hostname === 'localhost') hosts.push('localhost')
    return hosts.some((host) => this.origins.includes(`${url.protocol}//${host}${port}`))
  }
}

/** In IPv6, only 2000::/3 is in public use. Many of the other ranges embed IPv4 addresses. */
function isPublic(address: ipaddr.IPv4 | ipaddr.IPv6): boolean {
  return (
    address.range() === 'unicast' &&
    (address.kind() === 'ipv4' || address.match(ipaddr.parseCIDR('2000::/3')))
  )
}
