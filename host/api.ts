import type { EntryChoice } from '../protocol/api.ts'

/** A call that failed, with a sentence to show. The status is 0 where the server was not reached. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** The gadgets to choose from, where a zip was refused for holding several. */
    readonly entries?: EntryChoice[],
  ) {
    super(message)
  }

  /** Whether the same call would be refused again, as opposed to having met a passing trouble. */
  get isFinal(): boolean {
    return this.status >= 400 && this.status < 500 && this.status !== 429
  }
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/** Calls the server as the person whose cookie this browser holds. The URL is relative to the page's base. */
export async function api<Answer = void>(
  method: Method,
  path: string,
  body?: Blob | object,
): Promise<Answer> {
  const isFile = body instanceof Blob
  const response = await fetch(`api/${path}`, {
    method,
    headers: body && { 'Content-Type': isFile ? 'application/octet-stream' : 'application/json' },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => {
    throw new ApiError(0, 'The server cannot be reached. Check your connection and try again.')
  })
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as Answer
  const problem: { detail?: string; entries?: EntryChoice[] } = await response.json().catch(() => ({}))
  throw new ApiError(
    response.status,
    problem.detail ?? `The server answered with status ${response.status}.`,
    problem.entries,
  )
}

export async function list<Item>(path: string): Promise<Item[]> {
  return (await api<{ items: Item[] }>('GET', path)).items
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
