// Rewrites the URLs that HTML and CSS load, and leaves all other characters in place, so line numbers are preserved. It
// also handles fragments, as passed to innerHTML and document.write, which a parser would rearrange. No pattern
// backtracks through its input, whatever that input is.

export type UrlMap = (url: string) => string

const TAG_OR_COMMENT = /<!--|<([a-z][^\s/>]*)/gi
const ATTRIBUTE = /[\s/]*([^\s/>][^\s/>=]*)(?:\s*=\s*("[^"]*"?|'[^']*'?|[^\s>]*))?/y
const CSS_URL = /(url\(\s*(?:["']|&quot;)?|@import\s*["'])((?:https?:|\.\.)?\/[^"'()\s&]*)/gi

/** The content of these is text, in which anything that looks like a tag is not one. */
const TEXT_ELEMENTS = ['script', 'style', 'textarea', 'title', 'xmp']

/** What may come before the doctype, and the doctype. A script ahead of it would force quirks mode. */
const PROLOGUE = /^(?:\s|<!--(?:(?!-->).)*-->|<\?[^>]*>)*<!doctype[^>]*>/is

const MAX_PROLOGUE_LENGTH = 65_536

export function prologueOf(page: string): string {
  return PROLOGUE.exec(page.slice(0, MAX_PROLOGUE_LENGTH))?.[0] ?? ''
}

export function loadsUrl(tag: string, attribute: string): boolean {
  return (
    /^(src|background|poster)$/i.test(attribute) ||
    (/^(link|base|image)$/i.test(tag) && /^(xlink:)?href$/i.test(attribute))
  )
}

/**
 * To an opaque origin, even the package's own files are cross-origin. Unless they are requested with `crossorigin`,
 * browsers hide a script's errors and a style sheet's rules, and taint a canvas that an image is drawn on.
 */
export function needsCrossOrigin(tag: string, url: string): boolean {
  return /^(script|link|img|audio|video)$/.test(tag) && !/^\s*(data|blob):/i.test(url)
}

export function rewriteCss(css: string, map: UrlMap): string {
  return css.replace(CSS_URL, (_, before: string, url: string) => before + map(url))
}

export function rewriteSrcset(list: string, map: UrlMap): string {
  return list.replace(/(?<=^\s?|,\s|\d[wx],)\/[^\s,]+/g, map)
}

export function rewriteHtml(html: string, map: UrlMap): string {
  let output = ''
  let copied = 0
  const replace = (start: number, end: number, text: string): void => {
    output += html.slice(copied, start) + text
    copied = end
  }
  const find = (pattern: RegExp, from: number): RegExpExecArray | null => {
    pattern.lastIndex = from
    return pattern.exec(html)
  }

  let at = 0
  for (let open = find(TAG_OR_COMMENT, 0); open; open = find(TAG_OR_COMMENT, at)) {
    at = open.index + open[0].length
    const tag = open[1]?.toLowerCase()
    if (!tag) {
      at = find(/--!?>/g, at - 2)?.index ?? html.length
      continue
    }
    for (let attribute = find(ATTRIBUTE, at); attribute; attribute = find(ATTRIBUTE, at)) {
      const [whole, name = '', raw = ''] = attribute
      at += whole.length
      const [, quote = '', value = ''] = /^(["']?)(.*?)\1?$/s.exec(raw) ?? []
      const start = at - raw.length + quote.length
      if (loadsUrl(tag, name) && needsCrossOrigin(tag, value))
        replace(attribute.index, attribute.index, /^\s/.test(whole) ? ' crossorigin' : ' crossorigin ')
      if (loadsUrl(tag, name)) replace(start, start + value.length, map(value))
      if (/^srcset$/i.test(name)) replace(start, start + value.length, rewriteSrcset(value, map))
      if (/^style$/i.test(name)) replace(start, start + value.length, rewriteCss(value, map))
    }
    if (TEXT_ELEMENTS.includes(tag)) {
      const end = find(new RegExp(`</${tag}`, 'gi'), at)?.index ?? html.length
      if (tag === 'style') replace(at, end, rewriteCss(html.slice(at, end), map))
      at = end
    }
  }
  return output + html.slice(copied)
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
