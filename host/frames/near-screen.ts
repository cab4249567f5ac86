/** Calls back once, when an element is within a screen's height of being seen. Returns a way to stop waiting. */
export function whenNearScreen(element: Element, callback: () => void): () => void {
  let isWaiting = true
  const stop = (): void => {
    isWaiting = false
    observer.disconnect()
  }
  const arrive = (): void => {
    if (!isWaiting) return
    stop()
    callback()
  }
  const observer = new IntersectionObserver(
    (entries) => entries.some(({ isIntersecting }) => isIntersecting) && arrive(),
    { rootMargin: '100% 0px' },
  )
  observer.observe(element)
  // The observer speaks only after the next paint, which on a slow phone is a good part of a second away.
  queueMicrotask(() => {
    const { top, bottom } = element.getBoundingClientRect()
    if (bottom > 0 && top < innerHeight) arrive()
  })
  return stop
}
