/** Resolves when the page has been parsed and its scripts have run. Pictures may still be on their way. */
export function whenParsed(): Promise<void> {
  return new Promise((resolve) =>
    document.addEventListener('DOMContentLoaded', () => resolve(), { once: true }),
  )
}
