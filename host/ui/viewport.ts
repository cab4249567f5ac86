/**
 * Reports whether an element is within `screens` screen heights of the viewport, at first and at each change. Returns
 * a function that stops it.
 */
export function watchNearViewport(
  element: Element,
  screens: number,
  onChange: (isNear: boolean) => void,
): () => void {
  const observer = new IntersectionObserver((entries) => onChange(entries.at(-1)?.isIntersecting ?? false), {
    rootMargin: `${screens * 100}% 0px`,
  })
  observer.observe(element)
  return () => observer.disconnect()
}

/** Calls back once, when the element first comes near the viewport. Returns a function that cancels it. */
export function whenNearViewport(element: Element, screens: number, callback: () => void): () => void {
  const stop = watchNearViewport(element, screens, (isNear) => {
    if (!isNear) return
    stop()
    callback()
  })
  return stop
}
