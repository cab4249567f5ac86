import { signal } from '@preact/signals'
import type { ComponentChildren, VNode } from 'preact'

export type Route =
  | { page: 'home' | 'admin' | 'auth' }
  | { page: 'wave'; waveId: string }
  | { page: 'gadget'; id: string }
  | { page: 'join'; code: string }
  | { page: 'device'; code: string }

function current(): Route {
  const [page, id = ''] = location.pathname.slice(new URL(document.baseURI).pathname.length).split('/')
  if (page === 'admin' || page === 'auth') return { page }
  if (page === 'w') return { page: 'wave', waveId: id }
  if (page === 'g') return { page: 'gadget', id }
  if (page === 'join') return { page, code: id }
  return page === 'device' ? { page, code: encodeURIComponent(location.hash.slice(1)) } : { page: 'home' }
}

export const route = signal(current())

addEventListener('popstate', () => {
  route.value = current()
})

/** `path` is relative to the base. Replacing keeps a link that is used up out of the browser's history. */
export function navigate(path: string, how: 'pushState' | 'replaceState' = 'pushState'): void {
  history[how](null, '', new URL(path, document.baseURI))
  route.value = current()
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
