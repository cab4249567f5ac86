import { useEffect } from 'preact/hooks'
import type { Unread } from '../../client/unread.ts'
import { postAround } from './flow.tsx'

/** A post counts as read when two checks in a row find it on the screen, so scrolling past it does not count. */
const CHECK_EVERY_MS = 500

/** At least this much of a post must be visible, or all of a smaller one. */
const MIN_VISIBLE_PIXELS = 80

function pixelsShown(element: Element): number {
  const { top, bottom } = element.getBoundingClientRect()
  return Math.min(bottom, innerHeight) - Math.max(top, 0)
}

/** Only visible groups are searched, since measuring a post in another group would force its layout. */
export function postsOnScreen(): string[] {
  const groups = [...document.querySelectorAll('.flow > *')].filter((group) => pixelsShown(group) > 0)
  return groups
    .flatMap((group) => [...group.children])
    .filter((post) => pixelsShown(post) >= Math.min(MIN_VISIBLE_PIXELS, post.clientHeight - 1))
    .flatMap((post) => postAround(post) ?? [])
}

/** Marks posts as read once they have stayed on the screen of a visible tab. */
export function useReadTracking(unread: Unread): void {
  useEffect(() => {
    let last = new Set<string>()
    function check(): void {
      const now = document.hidden || document.querySelector('dialog[open]') ? [] : postsOnScreen()
      unread.onScreen.clear()
      for (const id of now) if (last.has(id)) unread.onScreen.add(id)
      unread.markRead(unread.onScreen)
      // Counting starts once the unread list has loaded, so that a new post is shown as unread before it is marked.
      last = new Set(unread.isKnown.peek() ? now : [])
    }
    function leave(): void {
      unread.onScreen.clear()
      void unread.flush()
    }

    const timer = setInterval(check, CHECK_EVERY_MS)
    const listening = new AbortController()
    document.addEventListener('visibilitychange', () => document.hidden && leave(), {
      signal: listening.signal,
    })
    addEventListener('pagehide', leave, { signal: listening.signal })
    return () => {
      clearInterval(timer)
      listening.abort()
      leave()
    }
  }, [])
}
