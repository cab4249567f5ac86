import type { Channel } from './channel.ts'

const MEASURE_AFTER_MS = 16

/** The bottom of the root element, or of the lowest absolutely positioned child of the body. */
function contentHeight(): number {
  let { bottom } = document.documentElement.getBoundingClientRect()
  let fixedToFrame = 0
  for (const child of document.body?.children ?? []) {
    const { position } = getComputedStyle(child)
    if (position === 'absolute') bottom = Math.max(bottom, child.getBoundingClientRect().bottom)
    if (position === 'fixed') fixedToFrame = Math.max(fixedToFrame, child.scrollHeight)
  }
  // If all the content has `position: fixed`, the root has almost no height, so that content is measured instead.
  return Math.ceil(bottom + scrollY > 16 ? bottom + scrollY : Math.max(bottom, fixedToFrame))
}

/** Resizes the frame to the height that `measure` returns whenever the page changes. `undefined` skips the resize. */
export function fitToContent(channel: Channel, measure: () => number | undefined = contentHeight): void {
  let last = { pixels: -1, viewport: innerHeight }
  let timer: number | undefined

  function fit(): void {
    timer = undefined
    const pixels = measure()
    // Content sized in vh grows with the frame, and would have the frame grow again for ever.
    const growth = innerHeight - last.viewport
    const followsFrame =
      pixels !== undefined && growth > 0 && pixels - last.pixels >= growth && last.pixels >= 0
    if (pixels !== undefined && pixels !== last.pixels && !followsFrame)
      channel.send({ type: 'height', pixels })
    last = { pixels: pixels ?? -1, viewport: innerHeight }
  }
  const schedule = (): void => {
    if (timer === undefined) timer = setTimeout(fit, MEASURE_AFTER_MS)
  }

  new ResizeObserver(schedule).observe(document.documentElement)
  new MutationObserver(schedule).observe(document, { subtree: true, childList: true, attributes: true })
  addEventListener('resize', schedule)
  document.addEventListener('load', schedule, { capture: true })
  fit()
}
