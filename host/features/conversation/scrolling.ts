/** How long the gadgets around a post may take to start and to report their heights. */
const LAYOUT_SETTLES_MS = 3000

let restoreAnchoring = (): void => {}

/** Such a post may not fit between the page's bars, so it is shown from its top. */
export function isTall(post: HTMLElement): boolean {
  return post.offsetHeight > innerHeight * 0.6
}

/** The posts and groups of posts that come before this one, as far as a screen above the window. */
function nearAbove(post: HTMLElement): HTMLElement[] {
  const found: HTMLElement[] = []
  for (let part: Element | null = post; part?.matches('.flow *'); part = part.parentElement) {
    let other = part.previousElementSibling
    while (other instanceof HTMLElement && other.getBoundingClientRect().bottom > -innerHeight) {
      found.push(other)
      other = other.previousElementSibling
    }
  }
  return found
}

/**
 * The browser's scroll anchoring keeps the first visible element still while heights change. If that is a gadget that
 * is still starting, its growth pushes the post away. So for a while nothing above the post may be the anchor.
 */
export function scrollToPost(post: HTMLElement, block: ScrollLogicalPosition): void {
  restoreAnchoring()
  post.scrollIntoView({ block })
  const above = nearAbove(post)
  for (const { style } of above) style.setProperty('overflow-anchor', 'none')
  const timer = setTimeout(() => restoreAnchoring(), LAYOUT_SETTLES_MS)
  restoreAnchoring = (): void => {
    clearTimeout(timer)
    for (const { style } of above.splice(0)) style.removeProperty('overflow-anchor')
  }
}
