import { signal } from '@preact/signals'
import type { ComponentChildren, VNode } from 'preact'

function readLocation(): { path: string; hash: string } {
  return {
    path: location.pathname.slice(new URL(document.baseURI).pathname.length),
    hash: location.hash.slice(1),
  }
}

/** The page's address. Its path is relative to the base URL. */
export const currentLocation = signal(readLocation())

addEventListener('popstate', () => {
  currentLocation.value = readLocation()
})

/** `path` is relative to the base URL. Use `replaceState` to keep a single-use link out of the browser's history. */
export function navigate(path: string, how: 'pushState' | 'replaceState' = 'pushState'): void {
  history[how](null, '', new URL(path, document.baseURI))
  currentLocation.value = readLocation()
  scrollTo(0, 0)
}

export function Link({ to, ...rest }: { to: string; class?: string; children: ComponentChildren }): VNode {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return
    event.preventDefault()
    navigate(to)
  }
  return <a href={to} onClick={follow} {...rest} />
}
