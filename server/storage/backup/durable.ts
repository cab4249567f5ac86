import { open, rename } from 'node:fs/promises'
import { dirname } from 'node:path'

async function flush(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags)
  await handle.sync().finally(() => handle.close())
}

/** Syncs a finished file and renames it, so that after a crash `path` never holds a partial file. */
export async function renameDurably(finished: string, path: string): Promise<void> {
  await flush(finished, 'r+')
  await rename(finished, path)
  // Windows, and some network file systems, cannot sync a folder.
  await flush(dirname(path), 'r').catch(() => {})
}
