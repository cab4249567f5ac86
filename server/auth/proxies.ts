import type { IncomingMessage } from 'node:http'
import { BlockList, isIP, isIPv6 } from 'node:net'

export interface Subnet {
  address: string
  bits: number
}

function parseSubnet(text: string): Subnet | undefined {
  const [, address = '', digits] = /^([\da-f:.]+)(?:\/(\d+))?$/i.exec(text) ?? []
  const max = isIPv6(address) ? 128 : 32
  const bits = Number(digits ?? max)
  return isIP(address) && bits <= max ? { address, bits } : undefined
}

export function parseSubnets(text: string): Subnet[] | undefined {
  const subnets = text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(parseSubnet)
  return subnets.every((subnet) => subnet !== undefined) ? subnets : undefined
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIPv6(address) ? 'ipv6' : 'ipv4'
}

/** Some proxies add the port, and a dual-stack socket reports IPv4 addresses in IPv6 form. */
function addressIn(hop = ''): string | undefined {
  const address = hop
    .replace(/^\[(.*)\](:\d+)?$/, '$1')
    .replace(/^([\d.]+):\d+$/, '$1')
    .replace(/^::ffff:(?=\d+\.)/i, '')
  return isIP(address) ? address : undefined
}

function valuesOf(request: IncomingMessage, header: string): string[] {
  return String(request.headers[header] ?? '')
    .split(',')
    .map((value) => value.trim())
}

/** The proxies that the operator has named. Anyone can send a forwarded header, so only theirs are read. */
export class Proxies {
  private readonly trusted = new BlockList()

  constructor(private readonly subnets: Subnet[]) {
    for (const { address, bits } of subnets) this.trusted.addSubnet(address, bits, familyOf(address))
  }

  /**
   * Each proxy appends its caller's address, so the client is the rightmost address that is not a trusted proxy.
   * Anything to the left of that could be forged.
   */
  clientOf(request: IncomingMessage): string | undefined {
    const hops = valuesOf(request, 'x-forwarded-for')
    let client = addressIn(request.socket.remoteAddress)
    while (this.trusts(client)) {
      const caller = addressIn(hops.pop())
      if (!caller) break
      client = caller
    }
    return client
  }

  /** What the nearest proxy says that the browser asked for. */
  forwarded(request: IncomingMessage, part: 'proto' | 'host'): string | undefined {
    if (!this.trusts(addressIn(request.socket.remoteAddress))) return undefined
    return valuesOf(request, `x-forwarded-${part}`).at(-1)?.toLowerCase() || undefined
  }

  private trusts(address: string | undefined): boolean {
    return this.subnets.length > 0 && address !== undefined && this.trusted.check(address, familyOf(address))
  }
}
