import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { api } from '../client/api.ts'
import { deviceDatabase, type StorageProblem } from '../client/device-database.ts'
import { LoadOrder } from '../client/loader.ts'
import { RELEASE } from '../ui/page-info.ts'
import { Banner } from '../ui/states.tsx'
import './release.css'

const CHECK_EVERY_MS = 60_000

const STORAGE_PROBLEMS: Record<StorageProblem, string> = {
  blocked:
    'This tab is waiting for your browser’s storage. If Wavehost is open in other tabs, close or reload them. Until then, drafts and changes that are not saved yet are lost if you close this tab.',
  incompatible:
    'Another version of Wavehost has taken over your browser’s storage, so this tab can keep nothing in it. Post your drafts and wait for Saved before you reload or leave.',
}

const isOutdated = signal(false)

/**
 * Browsers remember a failed import until the page is reloaded, so after one the notice stays, whichever node answers
 * next.
 */
let isIncomplete = false

const checks = new LoadOrder()

async function check(): Promise<void> {
  if (document.hidden) return
  const mayApply = checks.begin()
  const answer = await api('GET /release').catch(() => undefined)
  if (answer && mayApply())
    isOutdated.value = answer.release !== RELEASE || (isIncomplete && isOutdated.peek())
}

/** Asks the server for its release every minute, and whenever it is likely to have changed. */
export function watchRelease(): void {
  setInterval(check, CHECK_EVERY_MS)
  document.addEventListener('visibilitychange', check)
  addEventListener('online', check)
  const onMissingFile = (): void => {
    isIncomplete = true
    void check()
  }
  addEventListener('vite:preloadError', onMissingFile)
  // Vite fires no event for an import whose caller handles the failure, but its preload link for the file fails too.
  addEventListener('error', ({ target }) => target instanceof HTMLLinkElement && onMissingFile(), {
    capture: true,
  })
}

/**
 * The page never reloads by itself. That would lose what is half typed into a gadget, and could repeat for ever while
 * a cluster's nodes run different releases. A problem with storage comes first, since a reload then keeps nothing.
 */
export function ReleaseNotice(): VNode | null {
  const problem = deviceDatabase.problem.value
  if (!problem && !isOutdated.value) return null
  return (
    <aside class="release" aria-label="Update">
      <Banner action={problem === 'blocked' ? undefined : 'Reload'} onAction={() => location.reload()}>
        {problem
          ? STORAGE_PROBLEMS[problem]
          : 'Wavehost has been updated. Your changes and drafts are kept when you reload.'}
      </Banner>
    </aside>
  )
}
