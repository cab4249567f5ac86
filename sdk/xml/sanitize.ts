const KEPT_TAGS =
  /^(a|abbr|b|big|blockquote|br|caption|center|cite|code|d[dlt]|del|div|em|font|h[1-6r]|i|img|ins|li|[ou]l|p|pre|q|s|small|span|strike|strong|su[bp]|table|t(body|foot|head|[dhrt])|u)$/
const DROPPED_WITH_CONTENT = /^(script|style|iframe|object|noscript|template|textarea|title|svg|math)$/
const KEPT_ATTRIBUTES =
  /^(align|alt|border|class|color|colspan|dir|face|height|lang|rowspan|size|title|valign|width)$/
const SAFE_URL = /^(https?:\/\/|mailto:|#)/i

/** Builds a copy from the few tags and attributes that are known to be harmless. */
function copyInto(target: Node, source: Node, mapUrl?: (url: string) => string | null): void {
  const inert = source.ownerDocument as Document
  for (const node of source.childNodes) {
    if (node.nodeType === Node.TEXT_NODE) target.appendChild(node.cloneNode())
    const { localName, attributes } = node as Element
    if (node.nodeType !== Node.ELEMENT_NODE || DROPPED_WITH_CONTENT.test(localName)) continue
    if (!KEPT_TAGS.test(localName)) {
      copyInto(target, node, mapUrl)
      continue
    }
    const copy = target.appendChild(inert.createElement(localName))
    for (const { name, value } of attributes) {
      const url = /^(href|src)$/.test(name) ? mapUrl?.(value) : undefined
      if (KEPT_ATTRIBUTES.test(name)) copy.setAttribute(name, value)
      else if (url && SAFE_URL.test(url)) copy.setAttribute(name, url)
    }
    copyInto(copy, node, mapUrl)
  }
}

/** Caja's `html_sanitize`. URLs are dropped unless `mapUrl` returns a safe one. */
export function sanitize(html: string, mapUrl?: (url: string) => string | null): string {
  const inert = new DOMParser().parseFromString(`<body>${html}`, 'text/html')
  const clean = inert.createElement('div')
  copyInto(clean, inert.body, mapUrl)
  return clean.innerHTML
}
