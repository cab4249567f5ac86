import { open, rename } from 'node:fs/promises'
import { dirname } from 'node:path'

async function flush(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags)
  await handle.sync().finally(() => handle.close())
}

export function flushFile(path: string): Promise<void> {
  return flush(path, 'r+')
}

export async function flushFolder(path: string): Promise<void> {
  // Windows, and some network file systems, cannot sync a folder.
  await flush(path, 'r').catch(() => {})
}

/** Syncs a finished file and renames it, so that after a crash `path` never holds a partial file. */
export async function renameDurably(finished: string, path: string): Promise<void> {
  await flushFile(finished)
  await rename(finished, path)
  await flushFolder(dirname(path))
}
