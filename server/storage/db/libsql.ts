// Loads libsql, the one native library, and works round the way that it closes files.
import { createRequire } from 'node:module'
import { setImmediate } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import type Libsql from 'libsql'
import { StartupError } from '../../base/startup-error.ts'

export type Connection = Libsql.Database

/** It is loaded only when it is needed, since it has no build for some platforms, where all else still works. */
export function loadLibsql(): typeof Libsql {
  try {
    return createRequire(import.meta.url)('libsql')
  } catch (error) {
    const [cause] = (error as Error).message.split('\n')
    throw new StartupError(
      `SQLite is not available, because the package libsql cannot be loaded on ${process.platform} ${process.arch} (${cause}). Install Wavehost again on this machine, with optional dependencies. If libsql has no build for it, a server can use PostgreSQL, with --database-url.`,
    )
  }
}

/**
 * Closes the files of connections that have been closed. libsql keeps one open until its statements are
 * garbage-collected, and Windows cannot rename or delete an open file. The collection blocks the thread, so this is for
 * commands and not for a running server.
 */
export async function releaseClosedFiles(): Promise<void> {
  setFlagsFromString('--expose-gc')
  const collectGarbage: () => void = runInNewContext('gc')
  // The first turn lets go of the caller's last statement, and native finalizers run in the second.
  await setImmediate()
  collectGarbage()
  await setImmediate()
}
