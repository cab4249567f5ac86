import { useEffect } from 'preact/hooks'
import type { Unread } from '../../client/unread.ts'
import { postAround } from './flow.tsx'

/** A post is read when two looks in a row find it on the screen. One that is only scrolled past is not. */
const CHECK_EVERY_MS = 500

/** So much of a post must show, unless it is smaller. */
const MIN_VISIBLE_PIXELS = 80

function pixelsShown(element: Element): number {
  const { top, bottom } = element.getBoundingClientRect()
  return Math.min(bottom, innerHeight) - Math.max(top, 0)
}

/** Only the groups on the screen are looked into, since measuring a post in another would have it laid out. */
export function postsOnScreen(): string[] {
  const groups = [...document.querySelectorAll('.flow > *')].filter((group) => pixelsShown(group) > 0)
  return groups
    .flatMap((group) => [...group.children])
    .filter((post) => pixelsShown(post) >= Math.min(MIN_VISIBLE_PIXELS, post.clientHeight - 1))
    .flatMap((post) => postAround(post) ?? [])
}

/** Marks posts as read once they have stayed on the screen of a tab that is in front. */
export function useReadTracking(unread: Unread): void {
  useEffect(() => {
    let last = new Set<string>()
    function check(): void {
      const now = document.hidden || document.querySelector('dialog[open]') ? [] : postsOnScreen()
      unread.onScreen.clear()
      for (const id of now) if (last.has(id)) unread.onScreen.add(id)
      unread.markRead(unread.onScreen)
      // What was on the screen before the server had said what is new gets its moment too.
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
