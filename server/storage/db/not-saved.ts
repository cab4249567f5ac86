import { codeOf } from '../../base/startup-error.ts'

export function isDiskFull(error: unknown): boolean {
  // The last is PostgreSQL's disk_full.
  return ['SQLITE_FULL', 'ENOSPC', 'EDQUOT', '53100'].includes(codeOf(error))
}

/** Whether another process, such as a command, held SQLite's write lock for longer than the busy timeout. */
export function isLocked(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY')
}

export function isCorruption(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error))
}

export const RESTORE_ADVICE =
  'If you have a backup, "wavehost restore FILE --replace" sets this data aside and puts that in its place.'

export class DatabaseUnreachable extends Error {
  constructor(cause: unknown) {
    super('The database cannot be reached just now. Try again in a moment.', { cause })
  }
}

/** Whether connecting failed, or the connection was lost during a query. */
export function isUnreachable(error: unknown): boolean {
  if (error instanceof DatabaseUnreachable) return true
  const isLost =
    error instanceof Error &&
    /^(Connection terminated|Client has encountered a connection error)/.test(error.message)
  return isLost || /^(08...|57P0.|25P03)$/.test(codeOf(error))
}

/** A change that was allowed, but that storage did not take. Sending it again later is safe. */
export class NotSaved extends Error {
  readonly status: number

  constructor(cause: unknown) {
    super(
      isDiskFull(cause)
        ? "The server's disk is full, so it cannot save."
        : 'The server cannot save just now.',
      {
        cause,
      },
    )
    this.status = isDiskFull(cause) ? 507 : 503
  }
}
