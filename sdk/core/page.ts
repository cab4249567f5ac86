/** Resolves when the page has been parsed and its scripts have run. Images may still be loading. */
export function whenParsed(): Promise<void> {
  return new Promise((resolve) =>
    document.addEventListener('DOMContentLoaded', () => resolve(), { once: true }),
  )
}

/** Resolves when the page's load handlers have run, or `maxWaitMs` after parsing if a slow image delays them. */
export function whenLoaded(maxWaitMs: number): Promise<void> {
  return new Promise((resolve) => {
    addEventListener('load', () => setTimeout(resolve))
    void whenParsed().then(() => setTimeout(resolve, maxWaitMs))
  })
}

/** Adds a style sheet before the page's own, so that those override it. */
export function addStyle(css: string): HTMLStyleElement {
  const style = document.createElement('style')
  style.textContent = css
  return document.head.insertBefore(style, document.head.firstChild)
}
