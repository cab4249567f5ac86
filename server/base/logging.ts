import { type DestinationStream, type Level, type Logger, pino, stdTimeFunctions } from 'pino'

/** Of the fields that libraries put on errors, these name no one's data. PostgreSQL's `detail` holds whole rows. */
const HARMLESS_FIELDS = ['code', 'syscall', 'table', 'column', 'constraint', 'routine']
const MAX_CAUSES = 3
const MAX_MESSAGE_LENGTH = 300

/** Parsers and databases quote the input that they fail on, and a URL may hold a secret anywhere but in its host. */
function withoutInput(message: string): string {
  const cut = message.slice(0, MAX_MESSAGE_LENGTH)
  // The cut may have taken the closing mark.
  const quoted = cut === message ? /(["“]|\B['‘])(.*["”'’]|.*)/s : /(["“]|\B['‘]).*/s
  return cut
    .replace(quoted, '[…]')
    .replace(/\b[a-z][\w+.-]*:\/\/\S+/gi, (url) =>
      cut === message && URL.canParse(url) ? new URL(url).host : '[…]',
    )
}

function describe(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { type: typeof error }
  // A stack begins with the message, whose lines could pass for frames.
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

/** One JSON object a line. An error goes under `err`, where only what describes the failure is kept of it. */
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
