/** A reason for a command to give up that its user can mend. It is printed as its one sentence, with no stack. */
export class StartupError extends Error {}

/** The code that Node and SQLite put on their errors, such as `EADDRINUSE` or `SQLITE_FULL`. */
export function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : ''
}
