import type { OutboundRequest, OutboundResponse } from '../../protocol/formats/xml.ts'
import { toExternalUrl, toLocalUrl } from '../../protocol/local-urls.ts'
import { guarded } from '../core/callbacks.ts'
import { toJson } from '../wave/values.ts'
import type { Context } from './context.ts'
import { readFeed } from './feeds.ts'
import { json, makeEnum } from './util.ts'

const ENUMS = {
  RequestParameters: makeEnum([
    'METHOD',
    'CONTENT_TYPE',
    'POST_DATA',
    'HEADERS',
    'AUTHORIZATION',
    'NUM_ENTRIES',
    'GET_SUMMARIES',
    'REFRESH_INTERVAL',
  ]),
  ProxyUrlRequestParameters: makeEnum(['REFRESH_INTERVAL']),
  ContentType: makeEnum(['TEXT', 'DOM', 'JSON', 'FEED']),
  MethodType: makeEnum(['GET', 'POST', 'PUT', 'DELETE', 'HEAD']),
  AuthorizationType: makeEnum(['NONE', 'SIGNED', 'OAUTH']),
}

export interface RequestParameters {
  METHOD?: string
  CONTENT_TYPE?: string
  POST_DATA?: string
  HEADERS?: Record<string, string>
  AUTHORIZATION?: string
  NUM_ENTRIES?: number
  GET_SUMMARIES?: boolean
  REFRESH_INTERVAL?: number
}

export interface IoResponse {
  rc: number
  text: string
  data?: unknown
  headers: Record<string, string[]>
  errors: string[]
}

export type Io = typeof ENUMS & {
  makeRequest(url: string, callback?: (response: IoResponse) => void, parameters?: RequestParameters): void
  getProxyUrl(url: string, parameters?: unknown): string
  encodeValues(values: Record<string, unknown>, noEscaping?: boolean): string
}

function dataOf(
  text: string,
  url: string,
  { CONTENT_TYPE: type, NUM_ENTRIES, GET_SUMMARIES }: RequestParameters,
): unknown {
  if (type === 'JSON') return json.parse(text) || null
  if (type !== 'DOM' && type !== 'FEED') return text
  const xml = new DOMParser().parseFromString(text.trimStart(), 'text/xml')
  if (xml.querySelector('parsererror')) return null
  return type === 'DOM' ? xml : readFeed(xml, url, Number(NUM_ENTRIES) || 3, Boolean(GET_SUMMARIES))
}

export function createIo({ config, channel, log }: Context): Io {
  const { root } = config
  const getProxyUrl = (url: string): string =>
    new URL(toLocalUrl(String(url), root, location.pathname), location.href).href

  /**
   * Files of the package are fetched directly. External requests go through the host, which has the person's session.
   */
  async function send(url: string, parameters: RequestParameters): Promise<OutboundResponse> {
    const { METHOD = 'GET', HEADERS, POST_DATA, AUTHORIZATION = 'NONE' } = parameters
    if (AUTHORIZATION.toUpperCase() !== 'NONE')
      log('warning', `A request to ${url} was sent without its signature.`)
    const externalUrl = toExternalUrl(getProxyUrl(url), root)
    if (!externalUrl) {
      const response = await fetch(getProxyUrl(url))
      return { status: response.status, headers: {}, text: await response.text() }
    }
    const request: OutboundRequest = { url: externalUrl, method: METHOD.toUpperCase(), headers: {} }
    if (POST_DATA && /^P/.test(request.method)) {
      request.body = String(POST_DATA)
      request.headers['content-type'] = 'application/x-www-form-urlencoded'
    }
    for (const [name, value] of Object.entries(HEADERS ?? {}))
      request.headers[name.toLowerCase()] = String(value)
    return (await channel.ask({ type: 'request', text: toJson(request) ?? '' })) as OutboundResponse
  }

  async function respond(url: string, parameters: RequestParameters): Promise<IoResponse> {
    try {
      const { status: rc, text, headers: flat } = await send(url, parameters)
      const headers = Object.fromEntries(Object.entries(flat).map(([name, value]) => [name, [value]]))
      if (rc >= 400) return { rc, text, headers, errors: [`${rc} Error`] }
      const data = dataOf(text, url, parameters)
      return {
        rc,
        text,
        data,
        headers,
        errors: data === null ? [`The answer is not ${parameters.CONTENT_TYPE}.`] : [],
      }
    } catch (error) {
      return { rc: 502, text: '', headers: {}, errors: [(error as Error).message] }
    }
  }

  return {
    ...ENUMS,
    getProxyUrl,
    makeRequest(url, callback, parameters) {
      void respond(url, parameters ?? {}).then((response) => {
        if (response.errors.length > 0) log('warning', `The request to ${url} failed. ${response.errors[0]}`)
        guarded(() => callback?.(response))
      })
    },
    encodeValues(values, noEscaping) {
      const encode = (value: unknown): string =>
        noEscaping ? String(value) : encodeURIComponent(String(value))
      return Object.entries(values)
        .map(([name, value]) => `${encode(name)}=${encode(value)}`)
        .join('&')
    },
  }
}
