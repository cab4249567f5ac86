/** Resolves when the page has been parsed and its scripts have run. Pictures may still be on their way. */
export function whenParsed(): Promise<void> {
  return new Promise((resolve) =>
    document.addEventListener('DOMContentLoaded', () => resolve(), { once: true }),
  )
}

/** Resolves when the page's own load handlers have run, but waits only so long for a slow picture. */
export function whenLoaded(maxWaitMs: number): Promise<void> {
  return new Promise((resolve) => {
    addEventListener('load', () => setTimeout(resolve))
    void whenParsed().then(() => setTimeout(resolve, maxWaitMs))
  })
}

/** Adds a style sheet ahead of the page's own, which therefore count over it. */
export function addStyle(css: string): HTMLStyleElement {
  const style = document.createElement('style')
  style.textContent = css
  return document.head.insertBefore(style, document.head.firstChild)
}
