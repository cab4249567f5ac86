import { open, rename } from 'node:fs/promises'
import { dirname } from 'node:path'

async function flush(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags)
  await handle.sync().finally(() => handle.close())
}

/** Gives a finished file its name, so that after a crash the name holds all of it or none. */
export async function renameDurably(finished: string, path: string): Promise<void> {
  await flush(finished, 'r+')
  await rename(finished, path)
  // Windows, and some network file systems, cannot sync a folder.
  await flush(dirname(path), 'r').catch(() => {})
}
