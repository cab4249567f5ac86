import type { UrlMap } from '../../protocol/markup-urls.ts'

/**
 * SVG's `use` loads only same-origin files, and nothing is same-origin with an opaque origin. So each sprite sheet is
 * inlined into the page.
 */
export function inlineSprites(local: UrlMap): void {
  const sheets = new Set<string>()

  async function addSheet(url: string): Promise<void> {
    const svg = new DOMParser().parseFromString(
      await (await fetch(url)).text(),
      'image/svg+xml',
    ).documentElement
    // Not `display: none`, under which gradients are not drawn.
    svg.setAttribute('style', 'position:absolute;width:0;height:0;overflow:hidden')
    svg.setAttribute('aria-hidden', 'true')
    document.documentElement.append(svg)
  }

  function inlineSprite(use: SVGUseElement): void {
    const [file, id] = use.href.baseVal.split('#')
    if (!file || !id) return
    const url = new URL(local(file), document.baseURI).href
    if (!sheets.has(url)) addSheet(url).catch(() => sheets.delete(url))
    sheets.add(url)
    use.href.baseVal = `#${id}`
  }

  new MutationObserver((records) => {
    for (const { type, target, addedNodes } of records) {
      for (const node of type === 'attributes' ? [target] : addedNodes) {
        if (node instanceof SVGUseElement) inlineSprite(node)
        else if (node instanceof Element) for (const use of node.querySelectorAll('use')) inlineSprite(use)
      }
    }
  }).observe(document, { subtree: true, childList: true, attributeFilter: ['href'] })
}
