/** A failure of a command that its user can fix. Only its message is printed, with no stack. */
export class StartupError extends Error {}

/** The code that Node and SQLite put on their errors, such as `EADDRINUSE` or `SQLITE_FULL`. */
export function codeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : ''
}
