const STATUS = {
  malformed: 400,
  unauthenticated: 401,
  forbidden: 403,
  missing: 404,
  conflict: 409,
  gone: 410,
  tooLarge: 413,
  tooFast: 429,
  unreachable: 502,
} as const

export type RefusalKind = keyof typeof STATUS

/** The code with which a socket is closed for a refusal. Stock clients do not reconnect after one. */
export function closeCodeOf(kind: RefusalKind): number {
  return 4000 + STATUS[kind]
}

/** A request that was turned down. Its message is a sentence for the person who made it. */
export class Refusal extends Error {
  override readonly name = 'Refusal'

  constructor(
    readonly kind: RefusalKind,
    message: string,
    /** Machine-readable details, which are merged into the body of the HTTP problem response. */
    readonly details?: object,
  ) {
    super(message)
  }

  get status(): number {
    return STATUS[this.kind]
  }
}

/** Quotes someone's text for a message: escaped, and short enough for a socket's close reason. */
export function quote(text: string, length = 40): string {
  const characters = [...text.slice(0, 2 * length + 1)]
  return JSON.stringify(characters.length > length ? `${characters.slice(0, length).join('')}…` : text)
}
