import type { Channel } from './channel.ts'

const MEASURE_AFTER_MS = 16

/** The root's box, or the lowest thing that has been positioned out of it. */
function contentHeight(): number {
  let { bottom } = document.documentElement.getBoundingClientRect()
  for (const child of document.body?.children ?? []) {
    if (getComputedStyle(child).position !== 'absolute') continue
    bottom = Math.max(bottom, child.getBoundingClientRect().bottom)
  }
  return Math.ceil(bottom + scrollY)
}

/** Keeps the frame as tall as its content. */
export function reportHeight(channel: Channel): void {
  let last = { pixels: -1, viewport: innerHeight }
  let timer: number | undefined

  function measure(): void {
    timer = undefined
    const now = { pixels: contentHeight(), viewport: innerHeight }
    // Content sized in vh grows with the frame, and would have the frame grow again for ever.
    const growth = now.viewport - last.viewport
    const followsFrame = growth > 0 && now.pixels - last.pixels >= growth && last.pixels >= 0
    if (now.pixels !== last.pixels && !followsFrame) channel.send({ type: 'height', pixels: now.pixels })
    last = now
  }
  const schedule = (): void => {
    if (timer === undefined) timer = setTimeout(measure, MEASURE_AFTER_MS)
  }

  new ResizeObserver(schedule).observe(document.documentElement)
  new MutationObserver(schedule).observe(document, { subtree: true, childList: true, attributes: true })
  addEventListener('resize', schedule)
  measure()
}
