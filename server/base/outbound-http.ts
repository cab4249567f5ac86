import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http'
import https from 'node:https'
import { isIP, type LookupFunction } from 'node:net'
import type { OutboundRequest } from '../../protocol/formats/xml.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import type { AllowedOrigins } from './allowed-origins.ts'
import { readLimited } from './read-limited.ts'
import { codeOf } from './startup-error.ts'

const TIMEOUT_MS = 20_000
const MAX_REDIRECTS = 5

/** Headers that are about the connection, or that would let a gadget pose as a proxy. */
const OURS_TO_SET =
  /^(host|connection|keep-alive|upgrade|te|trailer|expect|via|forwarded|accept-encoding|content-length|transfer-encoding|proxy-.*|x-forwarded-.*)$/i

export interface OutboundOptions {
  resolve?(hostname: string): Promise<string[]>
  timeoutMs?: number
}

export interface Fetched {
  /** Where the redirects ended. */
  url: URL
  status: number
  headers: Record<string, string>
  bytes: Buffer
}

export interface ResponseHead {
  status: number
  headers: IncomingHttpHeaders
}

export interface SizeCap {
  maxBytes: number
  tooLarge: Refusal
}

async function resolveByDns(hostname: string): Promise<string[]> {
  return (await lookup(hostname, { all: true })).map(({ address }) => address)
}

/** Makes all outbound requests for gadgets and webhooks. Each hop is checked by its origin, then by its IP address. */
export class OutboundHttp {
  constructor(
    private readonly allowed: AllowedOrigins,
    private readonly options: OutboundOptions = {},
  ) {}

  allows(url: string): boolean {
    return URL.canParse(url) && this.allowed.includes(new URL(url))
  }

  /** Fetches a file, and refuses any status but 200. */
  async get(url: string, cap: SizeCap): Promise<Fetched> {
    const fetched = await this.fetch({ url, method: 'GET', headers: {} }, cap)
    if (fetched.status === 200) return fetched
    throw new Refusal('unreachable', `${quote(url, 200)} answered with status ${fetched.status}.`)
  }

  async fetch(request: OutboundRequest, cap: SizeCap): Promise<Fetched> {
    if (!URL.canParse(request.url)) throw new Refusal('malformed', `${quote(request.url, 200)} is not a URL.`)
    return this.withTimeout(request.url, (signal) => this.follow(request, cap, signal))
  }

  /** Sends a request without following redirects. The response's body is not read. */
  deliver(request: OutboundRequest, cancel: AbortSignal): Promise<ResponseHead> {
    const work = async (signal: AbortSignal): Promise<ResponseHead> => {
      const response = await this.send(new URL(request.url), request, signal)
      response.destroy()
      return { status: response.statusCode ?? 0, headers: response.headers }
    }
    return this.withTimeout(request.url, work, cancel)
  }

  /** Makes the checks that need no DNS lookup. */
  check(url: URL): void {
    this.allowed.check(url)
    // Node skips the lookup for a host that is an address already.
    const literal = url.hostname.replace(/^\[|\]$/g, '')
    if (isIP(literal)) this.checkAddresses(url, [literal])
  }

  /** Runs `work` with a timeout, and turns every failure into a refusal that names the host. */
  private async withTimeout<Result>(
    url: string,
    work: (signal: AbortSignal) => Promise<Result>,
    cancel?: AbortSignal,
  ): Promise<Result> {
    const { timeoutMs = TIMEOUT_MS } = this.options
    const controller = new AbortController()
    const abort = (): void => controller.abort()
    const timer = setTimeout(abort, timeoutMs).unref()
    cancel?.addEventListener('abort', abort)
    try {
      cancel?.throwIfAborted()
      return await work(controller.signal)
    } catch (error) {
      if (error instanceof Refusal) throw error
      const { host } = new URL(url)
      if (controller.signal.aborted)
        throw new Refusal('unreachable', `${host} did not finish answering within ${timeoutMs / 1000} s.`)
      throw new Refusal('unreachable', `${host} could not be reached (${codeOf(error) || 'no answer'}).`)
    } finally {
      clearTimeout(timer)
      cancel?.removeEventListener('abort', abort)
    }
  }

  private async follow(
    first: OutboundRequest,
    { maxBytes, tooLarge }: SizeCap,
    signal: AbortSignal,
  ): Promise<Fetched> {
    let request = first
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const url = new URL(request.url)
      const response = await this.send(url, request, signal)
      const {
        statusCode: status = 0,
        headers: { location, 'set-cookie': _, ...headers },
      } = response
      try {
        if (location && [301, 302, 303, 307, 308].includes(status)) {
          request = redirected(request, new URL(location, url), status)
          continue
        }
        const bytes = await readLimited(response, Number(headers['content-length']), maxBytes, tooLarge)
        return { url, status, headers: headers as Record<string, string>, bytes }
      } finally {
        response.destroy()
      }
    }
    throw new Refusal('unreachable', `${quote(first.url, 200)} redirects more than ${MAX_REDIRECTS} times.`)
  }

  private async send(
    url: URL,
    { method, headers, body }: OutboundRequest,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    this.check(url)
    const outgoing = (url.protocol === 'https:' ? https : http).request(url, {
      method,
      headers: {
        'User-Agent': 'Wavehost',
        'Accept-Encoding': 'identity',
        ...Object.fromEntries(Object.entries(headers).filter(([name]) => !OURS_TO_SET.test(name))),
      },
      agent: false,
      lookup: this.lookupFor(url),
      signal,
    })
    // A failure after the answer has begun also ends the answer's stream, and is handled there.
    outgoing.on('error', () => {}).end(body)
    const [response] = await once(outgoing, 'response', { signal })
    return response as IncomingMessage
  }

  /** The socket connects to exactly the addresses that were checked, which prevents DNS rebinding. */
  private lookupFor(url: URL): LookupFunction {
    const { resolve = resolveByDns } = this.options
    return (hostname, { all }, done) => {
      resolve(hostname)
        .then((addresses) => this.checkAddresses(url, addresses))
        .then(
          (addresses) => {
            const [first = ''] = addresses
            done(
              null,
              all ? addresses.map((address) => ({ address, family: isIP(address) })) : first,
              isIP(first),
            )
          },
          (error: Error) => done(error, ''),
        )
    }
  }

  private checkAddresses(url: URL, addresses: string[]): string[] {
    const usable = addresses.filter((address) => this.allowed.mayConnect(url, address))
    if (usable.length > 0) return usable
    throw new Refusal(
      'forbidden',
      `${url.hostname} is at a private address, which this server's operator has not listed.`,
    )
  }
}

/** As browsers do it: most redirects turn into a GET, and credentials stay with their origin. */
function redirected(request: OutboundRequest, to: URL, status: number): OutboundRequest {
  const headers = to.origin === new URL(request.url).origin ? request.headers : {}
  return status >= 307 ? { ...request, url: to.href, headers } : { url: to.href, method: 'GET', headers }
}
