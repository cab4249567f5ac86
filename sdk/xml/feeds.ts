export interface Feed {
  URL: string
  Title: string
  Description: string
  Link: string
  Author: string
  /** `Date` is in milliseconds. */
  Entry: Array<{ Title: string; Link: string; Date: number; Summary?: string }>
}

/** The first of these children that there is, as text. Atom keeps a link's address in an attribute. */
function field(parent: Element, ...names: string[]): string {
  for (const name of names) {
    for (const child of parent.children) {
      if (child.localName !== name || (child.getAttribute('rel') ?? 'alternate') !== 'alternate') continue
      return child.getAttribute('href') ?? child.textContent?.trim() ?? ''
    }
  }
  return ''
}

/** Reads RSS or Atom into the shape that gadgets were given. */
export function readFeed(xml: Document, url: string, count: number, withSummaries: boolean): Feed {
  const channel = xml.querySelector('channel') ?? xml.documentElement
  return {
    URL: url,
    Title: field(channel, 'title'),
    Description: field(channel, 'description', 'subtitle'),
    Link: field(channel, 'link'),
    Author: field(channel, 'author', 'managingEditor', 'creator'),
    Entry: [...xml.querySelectorAll('item, entry')].slice(0, count).map((entry) => ({
      Title: field(entry, 'title'),
      Link: field(entry, 'link'),
      Date: Date.parse(field(entry, 'pubDate', 'updated', 'published', 'date')) || 0,
      ...(withSummaries && { Summary: field(entry, 'description', 'summary', 'content') }),
    })),
  }
}
