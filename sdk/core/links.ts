import type { Channel } from './channel.ts'

/** The link that was clicked, unless the page has called `preventDefault`. */
export function clickedLink(event: Event): HTMLAnchorElement | null {
  const { target, defaultPrevented } = event
  return !defaultPrevented && target && 'closest' in target
    ? (target as Element).closest('a[href], area[href]')
    : null
}

/** Following an external link would only load an error page in the frame, so the host offers to open it instead. */
export function interceptLinks(channel: Channel): void {
  addEventListener('click', (event) => {
    const link = clickedLink(event)
    if (!link || !/^(https?|mailto):$/.test(link.protocol) || link.host === location.host) return
    event.preventDefault()
    channel.send({ type: 'link', text: link.href })
  })
}
