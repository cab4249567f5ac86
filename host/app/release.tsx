import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { api } from '../client/api.ts'
import { LoadOrder } from '../client/loader.ts'
import { RELEASE } from '../ui/page-info.ts'
import './release.css'

const CHECK_EVERY_MS = 60_000

const isOutdated = signal(false)

/** A script that failed to load stays failed until the page is loaded again, whichever node answers next. */
let isIncomplete = false

const checks = new LoadOrder()

async function check(): Promise<void> {
  if (document.hidden) return
  const mayApply = checks.begin()
  const answer = await api<{ release: string }>('GET', 'release').catch(() => undefined)
  if (answer && mayApply())
    isOutdated.value = answer.release !== RELEASE || (isIncomplete && isOutdated.peek())
}

/** Asks the server which release of this page it has, now and then, and at the moments when that is likely to differ. */
export function watchRelease(): void {
  setInterval(check, CHECK_EVERY_MS)
  document.addEventListener('visibilitychange', check)
  addEventListener('online', check)
  const onMissingFile = (): void => {
    isIncomplete = true
    void check()
  }
  addEventListener('vite:preloadError', onMissingFile)
  // Vite keeps quiet about an import whose caller handles the failure, but its link to preload the file fails too.
  addEventListener('error', ({ target }) => target instanceof HTMLLinkElement && onMissingFile(), {
    capture: true,
  })
}

/**
 * The person picks the moment. Changes and drafts are on the device, but what is half typed into a gadget is not,
 * and while a cluster's nodes differ a page that reloaded by itself could do so for ever.
 */
export function ReleaseNotice(): VNode | null {
  if (!isOutdated.value) return null
  return (
    <aside class="release" aria-label="Update">
      <div class="banner" role="alert">
        <p>Wavehost has been updated. Your changes and drafts are kept when you reload.</p>
        <button type="button" onClick={() => location.reload()}>
          Reload
        </button>
      </div>
    </aside>
  )
}
