import { type DestinationStream, type Level, type Logger, pino, stdTimeFunctions } from 'pino'

/** The fields of an error that are safe to log. Others may hold user data: PostgreSQL's `detail` has whole rows. */
const HARMLESS_FIELDS = ['code', 'syscall', 'table', 'column', 'constraint', 'routine']
const MAX_CAUSES = 3
const MAX_MESSAGE_LENGTH = 300

/**
 * Redacts a message. Parsers and databases quote the input that they fail on, and any part of a URL but its host may be
 * secret.
 */
function withoutInput(message: string): string {
  const cut = message.slice(0, MAX_MESSAGE_LENGTH)
  // Truncation may have removed the closing quote.
  const quoted = cut === message ? /(["“]|\B['‘])(.*["”'’]|.*)/s : /(["“]|\B['‘]).*/s
  return cut
    .replace(quoted, '[…]')
    .replace(/\b[a-z][\w+.-]*:\/\/\S+/gi, (url) =>
      cut === message && URL.canParse(url) ? new URL(url).host : '[…]',
    )
}

function describe(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { type: typeof error }
  // A stack begins with the message, whose lines could be mistaken for stack frames.
  const frames = (error.stack ?? '').replace(error.message, '').match(/(?<=^ {4}at ).*/gm)
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error.cause
  return {
    type: error.constructor.name,
    message: withoutInput(error.message),
    ...Object.fromEntries(
      Object.entries(error).filter(
        ([name, value]) => HARMLESS_FIELDS.includes(name) && typeof value === 'string',
      ),
    ),
    stack: frames ?? [],
    cause: cause !== undefined && depth < MAX_CAUSES ? describe(cause, depth + 1) : undefined,
  }
}

/** Logs one JSON object per line. Pass an error as `err`, which strips user data from it. */
export function createLogger(level: Level, destination: DestinationStream): Logger {
  return pino(
    {
      base: undefined,
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: (error: unknown) => describe(error) },
    },
    destination,
  )
}
