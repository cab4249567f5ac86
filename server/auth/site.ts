import type { IncomingMessage } from 'node:http'
import { networkInterfaces } from 'node:os'
import { Refusal } from '../../protocol/refusal.ts'
import type { Subnet } from './proxies.ts'
import { Proxies } from './proxies.ts'

/** A name or address with an optional port, and nothing that could break out of a header or a URL. */
const HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i
const LOOPBACK = /^(localhost|127\.[\d.]+|\[?::1\]?)$/i

export function isLoopback(hostname: string): boolean {
  return LOOPBACK.test(hostname)
}

export function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::'
}

/** This machine's addresses on its networks, those of containers and tunnels last. */
export function lanAddresses(): string[] {
  const isVirtual = (name: string): number =>
    Number(/^(docker|br-|veth|virbr|vEthernet|vmnet|u?tun)/.test(name))
  return Object.entries(networkInterfaces())
    .sort(([a], [b]) => isVirtual(a) - isVirtual(b))
    .flatMap(([, addresses = []]) => addresses)
    .filter(({ family, internal }) => family === 'IPv4' && !internal)
    .map(({ address }) => address)
}

/** The server's address as its users see it, which may be through a proxy. */
export class Site {
  /** The path under which everything is served, with a slash at each end. */
  readonly basePath: string
  private readonly proxies: Proxies

  constructor(
    private readonly listenHost: string,
    private readonly publicUrl: URL | undefined,
    proxies: Subnet[],
  ) {
    this.basePath = publicUrl?.pathname.replace(/\/*$/, '/') ?? '/'
    this.proxies = new Proxies(proxies)
  }

  /** The client's IP address, for rate limits. */
  addressOf(request: IncomingMessage): string | undefined {
    return this.proxies.clientOf(request)
  }

  /** Whether the browser reached us over TLS, which a proxy ends before the request gets here. */
  isSecure(request: IncomingMessage): boolean {
    const { origin } = request.headers
    if (origin && origin !== 'null') return origin.startsWith('https:')
    if (this.proxies.forwarded(request, 'proto') === 'https') return true
    return this.publicUrl?.protocol === 'https:' && this.hostOf(request) === this.publicUrl.host
  }

  /** A request's URL without the base path, which a proxy may or may not have taken off already. */
  localUrl(url: string): string {
    if (`${url}/` === this.basePath) return '/'
    return url.startsWith(this.basePath) ? url.slice(this.basePath.length - 1) : url
  }

  isOwnOrigin(origin: string, request: IncomingMessage): boolean {
    const host = this.hostOf(request)
    return [this.publicUrl?.origin, `http://${host}`, `https://${host}`].includes(origin)
  }

  /**
   * The absolute URL of one of our pages, for sharing. Where it can, it replaces localhost with a LAN address, which
   * other devices can reach.
   */
  link(request: IncomingMessage, path: string): string {
    if (this.publicUrl) return this.publicUrl.origin + this.basePath + path
    const url = new URL(
      `${this.isSecure(request) ? 'https' : 'http'}://${this.checkedHostOf(request)}/${path}`,
    )
    if (
      isLoopback(url.hostname) &&
      isWildcard(this.listenHost) &&
      Number(url.port) === request.socket.localPort
    ) {
      url.hostname = lanAddresses()[0] ?? url.hostname
    }
    return url.href
  }

  /** One of our folders as sources for a Content-Security-Policy. `http:` there covers `https:` too. */
  sources(request: IncomingMessage, folder: string): string[] {
    const origins = new Set([`http://${this.checkedHostOf(request)}`, this.publicUrl?.origin ?? []].flat())
    // A policy has no syntax for an IPv6 address.
    return [...origins].map((origin) => (origin.includes('[') ? "'self'" : origin + this.basePath + folder))
  }

  private hostOf(request: IncomingMessage): string {
    return this.proxies.forwarded(request, 'host') ?? request.headers.host ?? ''
  }

  private checkedHostOf(request: IncomingMessage): string {
    const host = this.hostOf(request)
    if (HOST.test(host) && URL.canParse(`http://${host}`)) return host
    throw new Refusal('malformed', 'The Host header is not a host name.')
  }
}
