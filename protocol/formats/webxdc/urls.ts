// An app assumes that it is at the root of a site, but is served from a folder. These functions rewrite its URLs to
// match.

/**
 * `root` is the path of the package's files, and `from` the whole URL against which this one is resolved.
 * A URL that is right as it stands, or that leads to another site, is returned unchanged.
 */
export function toPackageUrl(text: string, root: string, from: string): string {
  const url = text.trim()
  if (!/^(\/|\.\.?\/|https?:)/i.test(url)) return text
  try {
    const base = new URL(from)
    const resolved = new URL(url, from)
    if (resolved.host !== base.host || resolved.pathname.startsWith(root)) return text
    base.pathname = base.pathname.replace(root, '/')
    const { pathname, search, hash } = new URL(url, base)
    return root + pathname.slice(1) + search + hash
  } catch {
    return text
  }
}

const NAVIGATION =
  /\blocation(?:\.href)?\s{0,9}=\s{0,9}["'`](?=\/(?!\/))|\blocation\.(?:assign|replace)\(\s{0,9}["'`](?=\/(?!\/))/g

/**
 * `location` cannot be intercepted, so navigations to a literal root-absolute URL are rewritten in the script's source.
 */
export function rewriteNavigations(script: string, root: string): string {
  return script.replace(NAVIGATION, (start) => start + root.slice(0, -1))
}

/** Resolves an update's `href` to a page of the package. Returns `undefined` if it points anywhere else. */
export function pageAt(href: string, entryUrl: string): string | undefined {
  try {
    const { origin, pathname, search, hash } = new URL(href, 'http://app/index.html')
    return origin === 'http://app' ? new URL(`.${pathname}${search}${hash}`, entryUrl).href : undefined
  } catch {
    return undefined
  }
}
