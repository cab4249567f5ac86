import { codeOf } from '../startup-error.ts'

export function isDiskFull(error: unknown): boolean {
  return ['SQLITE_FULL', 'ENOSPC', 'EDQUOT'].includes(codeOf(error))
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
