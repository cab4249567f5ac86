/** Says at once, and at each change, whether an element is within so many screens of being seen. Returns a way to stop. */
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

/** The same, for the first time that it is near. */
export function whenNearViewport(element: Element, screens: number, callback: () => void): () => void {
  const stop = watchNearViewport(element, screens, (isNear) => {
    if (!isNear) return
    stop()
    callback()
  })
  return stop
}
