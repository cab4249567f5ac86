import type { z } from 'zod'
import type { ApiRoutes } from '../../protocol/api.ts'
import type { ParameterOf } from '../../protocol/routes/declaration.ts'
import { splitRoute } from '../../protocol/routes/declaration.ts'
import type { EntryChoice, PackageChanges } from '../../protocol/routes/gadgets.ts'
import type { SIMULATOR_ROUTES } from '../../protocol/routes/simulator.ts'

/** What an error response may hold besides its message. */
interface Details {
  entries?: EntryChoice[]
  changes?: PackageChanges
  isBlocked?: true
}

/** A failed call, with a message that can be shown. The status is 0 if the server was not reached. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: Details = {},
  ) {
    super(message)
  }

  /** Whether the same call would be refused again, so that retrying is pointless. */
  get isFinal(): boolean {
    return this.status >= 400 && this.status < 500 && this.status !== 408 && this.status !== 429
  }
}

let baseUrl: string | undefined

/** Says where the server is. A page, a worker or a test calls this once, before anything else in `client/`. */
export function setBaseUrl(url: string): void {
  baseUrl = url
}

/** The absolute form of a path that is relative to the server's base URL. */
export function urlOf(path: string): string {
  return new URL(path, baseUrl).href
}

type Declarations = ApiRoutes & typeof SIMULATOR_ROUTES

/** A method and a path, as the route is declared in `protocol/routes/`. */
export type Route = keyof Declarations

type QueryOf<Declared> = Declared extends { query: infer Schema }
  ? { query?: { [Name in keyof z.input<Schema>]: string | number | undefined } }
  : { query?: never }

/** A Blob is sent as it is, so it can also carry JSON that is already text. */
type BodyOf<Declared> = Declared extends { body: infer Schema }
  ? Schema extends 'file'
    ? { body: Blob | undefined }
    : { body: z.input<Schema> | Blob }
  : { body?: never }

/** The parameters of a route's path, by name, and its query and body. */
export type Input<Key extends Route> = Record<ParameterOf<Key>, string | number> &
  QueryOf<Declarations[Key]> &
  BodyOf<Declarations[Key]>

export type Answer<Key extends Route> = Declarations[Key] extends { answer: infer Schema }
  ? z.output<Schema>
  : undefined

interface Options extends Pick<RequestInit, 'keepalive' | 'credentials'> {
  /** Without one, the caller is whoever the browser's cookie says. */
  token?: string
}

/** The input may be left out if the route needs none. */
export type Arguments<Key extends Route> =
  Record<never, never> extends Input<Key>
    ? [input?: Input<Key>, options?: Options]
    : [input: Input<Key>, options?: Options]

type AnyInput = { query?: object; body?: unknown; [parameter: string]: unknown }

/** A route's path from the server's base URL, as a link needs it. */
export function pathOf<Key extends Route>(route: Key, input: Omit<Input<Key>, 'body'>): string {
  return fillPath(route, input)
}

function fillPath(route: string, { query = {}, ...parameters }: AnyInput): string {
  const path = splitRoute(route).path.replace(/:(\w+)/g, (_, name: string) =>
    encodeURIComponent(String(parameters[name])),
  )
  const given = Object.entries(query).filter(([, value]) => value !== undefined)
  return given.length > 0 ? `api${path}?${new URLSearchParams(given)}` : `api${path}`
}

/** Calls the API. The route's declaration gives the types of the input and the answer. */
export async function api<Key extends Route>(
  route: Key,
  ...[input, { token, ...options } = {}]: Arguments<Key>
): Promise<Answer<Key>> {
  const { body, ...rest }: AnyInput = input ?? {}
  const isFile = body instanceof Blob
  const response = await fetch(urlOf(fillPath(route, rest)), {
    ...options,
    method: splitRoute(route).method,
    headers: {
      ...(body !== undefined && { 'Content-Type': isFile ? 'application/octet-stream' : 'application/json' }),
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw unreachable()
  })
  const text = await response.text().catch(() => {
    throw unreachable()
  })
  return answerOf(response.status, text)
}

/** An upload that fails after this long without progress is taken to have stalled. */
const STALLED_MS = 30_000

/** Uploads a file and reports progress, which `fetch` cannot do. */
export function upload<Key extends Route>(
  route: Key,
  input: Input<Key> & { body: Blob },
  onProgress: (fraction: number) => void,
  signal?: AbortSignal,
): Promise<Answer<Key>> {
  const request = new XMLHttpRequest()
  request.open(splitRoute(route).method, urlOf(fillPath(route, input)))
  request.setRequestHeader('Content-Type', 'application/octet-stream')
  let progressedAt: number | undefined
  request.upload.onprogress = ({ loaded, total }) => {
    progressedAt = loaded < total ? Date.now() : undefined
    onProgress(total > 0 ? loaded / total : 0)
  }
  signal?.addEventListener('abort', () => request.abort())
  return new Promise((resolve) => {
    request.onloadend = resolve
    request.send(input.body)
  }).then(() => {
    if (request.status !== 0) return answerOf(request.status, request.responseText)
    // The server says so too, but its answer may not get through a connection that has stalled.
    if (progressedAt !== undefined && Date.now() - progressedAt > STALLED_MS)
      throw new ApiError(0, 'The upload stalled. Check your connection and try again.')
    throw unreachable()
  })
}

export function unreachable(): ApiError {
  return new ApiError(0, 'The server cannot be reached. Check your connection and try again.')
}

function answerOf<Parsed>(status: number, text: string): Parsed {
  if (status < 300) return (text ? JSON.parse(text) : undefined) as Parsed
  let problem: Details & { detail?: string } = {}
  try {
    problem = Object(JSON.parse(text))
  } catch {
    // The body is not JSON, as when a proxy answers with its own error page.
  }
  throw new ApiError(status, problem.detail ?? `The server answered with status ${status}.`, problem)
}

export function socketUrl(path: string): string {
  return urlOf(path).replace(/^http/, 'ws')
}

/** The items of an answer that is a list. */
export async function itemsOf<Item>(answer: Promise<{ items: Item[] }>): Promise<Item[]> {
  return (await answer).items
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
