import type { EntryChoice, PackageChanges } from '../../protocol/api.ts'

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
    return this.status >= 400 && this.status < 500 && this.status !== 429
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

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/** Calls the API with the browser's cookie, or with a token. The path is relative to `api/`. */
export async function api<Answer = void>(
  method: Method,
  path: string,
  body?: Blob | object,
  { token, ...options }: Pick<RequestInit, 'keepalive' | 'credentials'> & { token?: string } = {},
): Promise<Answer> {
  const isFile = body instanceof Blob
  const response = await fetch(urlOf(`api/${path}`), {
    ...options,
    method,
    headers: {
      ...(body && { 'Content-Type': isFile ? 'application/octet-stream' : 'application/json' }),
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

/** Uploads a file and reports progress, which `fetch` cannot do. */
export function upload<Answer>(
  path: string,
  file: Blob,
  onProgress: (fraction: number) => void,
  signal?: AbortSignal,
): Promise<Answer> {
  const request = new XMLHttpRequest()
  request.open('POST', urlOf(`api/${path}`))
  request.setRequestHeader('Content-Type', 'application/octet-stream')
  request.upload.onprogress = ({ loaded, total }) => onProgress(total > 0 ? loaded / total : 0)
  signal?.addEventListener('abort', () => request.abort())
  return new Promise((resolve) => {
    request.onloadend = resolve
    request.send(file)
  }).then(() => {
    if (request.status === 0) throw unreachable()
    return answerOf(request.status, request.responseText)
  })
}

export function unreachable(): ApiError {
  return new ApiError(0, 'The server cannot be reached. Check your connection and try again.')
}

function answerOf<Answer>(status: number, text: string): Answer {
  if (status < 300) return (text ? JSON.parse(text) : undefined) as Answer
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

export async function list<Item>(path: string): Promise<Item[]> {
  return (await api<{ items: Item[] }>('GET', path)).items
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
