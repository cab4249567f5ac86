// Rewrites the URLs that a gadget builds at run time to point into its package, as the server does for those in its
// files. Reading one back gives the original, since gadgets compare URLs and store them in their state.
import {
  loadsUrl,
  needsCrossOrigin,
  rewriteCss,
  rewriteHtml,
  rewriteSrcset,
  type UrlMap,
} from '../../protocol/markup-urls.ts'

type Method = (this: Element, ...given: unknown[]) => unknown

/** Wraps a DOM property's setter and getter, to transform the values that pass through them. */
function wrapProperty(
  prototype: object,
  name: string,
  onSet: (text: string, element: Element) => string,
  onGet: UrlMap = String,
): void {
  const { get, set } = Object.getOwnPropertyDescriptor(prototype, name) ?? {}
  Object.defineProperty(prototype, name, {
    get(this: Element) {
      return onGet(get?.call(this))
    },
    set(this: Element, value: unknown) {
      set?.call(this, value === null ? value : onSet(String(value), this))
    },
  })
}

/** Wraps a method, to transform the argument at `index` if it is a string. */
function wrapMethod(
  owner: object,
  name: string,
  index: number,
  change: (text: string, element: Element, given: unknown[]) => string,
): void {
  const methods = owner as Record<string, Method>
  const original = methods[name] as Method
  methods[name] = function (...given) {
    const text = given[index]
    if (typeof text === 'string') given[index] = change(text, this, given)
    return original.apply(this, given)
  }
}

export function localiseUrls(local: UrlMap, original: UrlMap): void {
  const { getAttribute, setAttribute } = Element.prototype
  const inHtml = (html: string, into?: Element): string =>
    /^(script|style|textarea|title)$/.test(into?.localName ?? '') ? html : rewriteHtml(html, local)

  function loading(url: string, element: Element): string {
    if (needsCrossOrigin(element.localName, url) && !element.hasAttribute('crossorigin'))
      setAttribute.call(element, 'crossorigin', '')
    return local(url)
  }

  const sources = [
    HTMLImageElement,
    HTMLScriptElement,
    HTMLIFrameElement,
    HTMLInputElement,
    HTMLMediaElement,
    HTMLSourceElement,
  ]
  for (const { prototype } of sources) wrapProperty(prototype, 'src', loading, original)
  wrapProperty(HTMLLinkElement.prototype, 'href', loading, original)
  wrapProperty(HTMLVideoElement.prototype, 'poster', loading, original)
  for (const { prototype } of [HTMLImageElement, HTMLSourceElement])
    wrapProperty(prototype, 'srcset', (list) => rewriteSrcset(list, local))
  wrapMethod(Element.prototype, 'setAttribute', 1, (value, element, [name]) =>
    loadsUrl(element.localName, String(name)) ? loading(value, element) : value,
  )
  Element.prototype.getAttribute = function (name) {
    const value = getAttribute.call(this, name)
    return value && loadsUrl(this.localName, name) ? original(value) : value
  }

  for (const name of ['innerHTML', 'outerHTML']) wrapProperty(Element.prototype, name, inHtml)
  wrapMethod(Element.prototype, 'insertAdjacentHTML', 1, inHtml)
  wrapMethod(Range.prototype, 'createContextualFragment', 0, (html) => inHtml(html))
  const { write } = Document.prototype
  for (const [name, end] of [
    ['write', ''],
    ['writeln', '\n'],
  ] as const) {
    Document.prototype[name] = function (...parts: string[]) {
      write.call(this, inHtml(parts.join('') + end))
    }
  }

  window.Audio = new Proxy(Audio, {
    construct: (Native, [url]: [string?]) => new Native(url === undefined ? url : local(String(url))),
  })
  wrapMethod(XMLHttpRequest.prototype, 'open', 1, local)
  wrapMethod(window, 'fetch', 0, local)
  for (const name of ['insertRule', 'replace', 'replaceSync'])
    wrapMethod(CSSStyleSheet.prototype, name, 0, (css) => rewriteCss(css, local))

  // Styles can be set in too many ways to wrap, so a MutationObserver rewrites them before the next style
  // recalculation.
  function localiseStyle(node: Node): void {
    const holder = node.nodeType === Node.TEXT_NODE ? node.parentElement : (node as Element)
    if (holder?.nodeType !== Node.ELEMENT_NODE) return
    const isSheet = holder.localName === 'style'
    const css = (isSheet ? holder.textContent : getAttribute.call(holder, 'style')) ?? ''
    const rewritten = rewriteCss(css, local)
    if (rewritten === css) return
    if (isSheet) holder.textContent = rewritten
    else setAttribute.call(holder, 'style', rewritten)
  }
  new MutationObserver((records) => {
    for (const { target, addedNodes } of records) {
      localiseStyle(target)
      for (const node of addedNodes) {
        localiseStyle(node)
        for (const inner of (node as Element).querySelectorAll?.('style, [style*="url("]') ?? [])
          localiseStyle(inner)
      }
    }
  }).observe(document, { subtree: true, childList: true, attributeFilter: ['style'] })
}
