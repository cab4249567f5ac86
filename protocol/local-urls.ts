// An old gadget loads files from hosts that no longer exist. Each such URL is rewritten to one under the package's
// root, where the server looks for the file: http://host/a.png becomes ROOT~http/host/a.png. The host stays in the
// path, because some gadgets parse it back out.

const ABSOLUTE = /^(https?:)?\/\//i
const AVATAR = /\/avatars\/\w{16}\/\d+$/

/** `root` is the path of a package's files, and `from` that of the file that names the URL. */
export function toLocalUrl(text: string, root: string, from: string): string {
  const url = text.trim()
  if (url.startsWith('../')) {
    const staysInside = new URL(url, `http://base${from}`).pathname.startsWith(root)
    return staysInside ? text : `${root}~/${url.replace(/^(\.\.\/)+/, '')}`
  }
  if (!ABSOLUTE.test(url)) {
    const isOurs = url.startsWith(root) || AVATAR.test(url)
    return url.startsWith('/') && !isOurs ? `${root}~${url}` : text
  }
  let parsed: URL
  try {
    parsed = new URL(url, 'http://base')
  } catch {
    return text
  }
  const { protocol, host, pathname, search, hash } = parsed
  // Gadgets store this server's URLs in their state, and others may reach it by another host name, so that is dropped.
  if (pathname.startsWith(root)) return pathname + search + hash
  const avatar = AVATAR.exec(pathname)?.[0]
  if (avatar) return root.replace(/\/gadgets\/\w+\/$/, avatar)
  return `${root}~${protocol.slice(0, -1)}/${host}${pathname}${search}${hash}`
}

/** The original external URL behind a rewritten one, or `undefined` for any other URL. */
export function toExternalUrl(url: string, root: string): string | undefined {
  const at = url.indexOf(`${root}~http`)
  const [, scheme, rest] = (at >= 0 && /^~(https?)\/(.+)/.exec(url.slice(at + root.length))) || []
  return scheme && `${scheme}://${rest}`
}
