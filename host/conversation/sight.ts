import { useEffect } from 'preact/hooks'
import type { Unread } from '../sync/unread.ts'

/** A post is read when two looks in a row find it on the screen. One that is only scrolled past is not. */
const LOOK_MS = 500

/** So much of a post must show, unless it is smaller. */
const LEAST_PIXELS = 80

export function postsOnScreen(): string[] {
  const posts = document.querySelector('.flow')?.children ?? []
  let [low, high] = [0, posts.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((posts[middle] as Element).getBoundingClientRect().bottom <= 0) low = middle + 1
    else high = middle
  }
  const ids: string[] = []
  for (let post = posts[low]; post; post = posts[++low]) {
    const { top, bottom, height } = post.getBoundingClientRect()
    if (top >= innerHeight) break
    const shown = Math.min(bottom, innerHeight) - Math.max(top, 0)
    if (post.firstChild && shown >= Math.min(LEAST_PIXELS, height - 1))
      ids.push(post.getAttribute('data-post') as string)
  }
  return ids
}

/** Marks posts as read once they have stayed on the screen of a tab that is in front. */
export function useReadingBySight(unread: Unread): void {
  useEffect(() => {
    let last = new Set<string>()
    function look(): void {
      const now = document.hidden || document.querySelector('dialog[open]') ? [] : postsOnScreen()
      unread.inSight.clear()
      for (const id of now) if (last.has(id)) unread.inSight.add(id)
      unread.markRead(unread.inSight)
      // What was on the screen before the server had said what is new gets its moment too.
      last = new Set(unread.isKnown.peek() ? now : [])
    }
    function leave(): void {
      unread.inSight.clear()
      void unread.flush()
    }

    const timer = setInterval(look, LOOK_MS)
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
