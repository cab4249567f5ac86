import { codeOf, StartupError } from '../../base/startup-error.ts'
import { isDiskFull } from '../db/not-saved.ts'

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such folder',
  EACCES: 'this user may not use that file or folder',
  EBUSY: 'another program has one of the files open',
  EROFS: 'the disk is read-only',
}

/** Returns a handler that rethrows a disk or database error as a one-sentence `StartupError`. */
export function failedTo(what: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof StartupError) throw error
    const cause = isDiskFull(error) ? 'the disk is full' : (CAUSES[codeOf(error)] ?? (error as Error).message)
    throw new StartupError(`Could not ${what}: ${cause.replace(/\.$/, '')}. Nothing was changed.`)
  }
}
