import { type FSWatcher, watch } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { isFolder, isForPackage, type Project } from './project.ts'

/** Editors save in several steps. */
const DEBOUNCE_MS = 25

/** Node's own recursive watch would also walk node_modules. */
async function foldersUnder(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => [])
  const inner = entries.filter((entry) => entry.isDirectory() && isForPackage(entry.name))
  return [folder, ...(await Promise.all(inner.map(({ name }) => foldersUnder(join(folder, name))))).flat()]
}

/**
 * Runs `work` now and after each change, one run at a time. Resolves after the first run, with a function that stops
 * watching.
 */
export async function watchProject(
  project: Project,
  work: () => Promise<void>,
): Promise<() => Promise<void>> {
  const path = resolve(project.path)
  const only = (await isFolder(project)) ? undefined : basename(path)
  let watchers: FSWatcher[] = []
  let timer: NodeJS.Timeout | undefined
  let running = Promise.resolve()
  let isQueued = false

  function noteChange(_event: string, name: string | null): void {
    // A change to package-lock.json counts, since `npm install` may be what fixes a failing build.
    const matters = only ? name === only : isForPackage(name ?? '') || name === 'package-lock.json'
    if (!matters || isQueued) return
    clearTimeout(timer)
    timer = setTimeout(queue, DEBOUNCE_MS)
  }
  function queue(): void {
    isQueued = true
    running = running.then(async () => {
      const folders = only ? [dirname(path)] : await foldersUnder(path)
      const earlier = watchers
      watchers = folders.flatMap((folder) => {
        try {
          return watch(folder, noteChange).on('error', () => {})
        } catch {
          // It has been deleted since it was listed.
          return []
        }
      })
      for (const watcher of earlier) watcher.close()
      isQueued = false
      await work()
    })
  }

  queue()
  await running
  return async () => {
    isQueued = true
    clearTimeout(timer)
    await running
    clearTimeout(timer)
    for (const watcher of watchers) watcher.close()
  }
}
