// What old gadgets loaded from Google and from CDNs, and which file of ours stands in for each.
// Paths here start with the host, as the file finder spells them.

/** These are part of the frame's own script, and loading them again would undo it. */
const BUILT_IN =
  /^(wave-api\.appspot\.com\/public\/wave[\w.-]*\.(js|css)|(www\.)?google\.com\/jsapi|(www\.)?gmodules\.com\/(ig|gadgets)\/(extern_)?js\/.*)$/

/** Wave's picture for a person without one, which gadgets show for an empty seat. */
const NOBODY = /^(wave-api\.appspot|wave\.google)\.com\/.*\/unknown\.(gif|jpg)$/

const CDN =
  /^(ajax\.googleapis\.com|code\.jquery\.com|ajax\.(aspnetcdn|microsoft)\.com|cdnjs\.cloudflare\.com|cdn\.jsdelivr\.net|jqueryjs\.googlecode\.com|jquery-ui\.googlecode\.com|(www\.)?jquery(ui)?\.com|yandex\.st|yastatic\.net)\//

const VERSION = String.raw`([-.](\d[\d.]*|latest))?([-.](custom|min|pack|packed|compressed))*`
const REPLACEMENTS: Array<[name: RegExp, file: string]> = [
  [new RegExp(`^jquery${VERSION}\\.js$`), 'jquery.js'],
  [new RegExp(`^jquery-migrate${VERSION}\\.js$`), 'nothing.js'],
  [new RegExp(`^jquery[-.]ui${VERSION}\\.js$`), 'jquery-ui.js'],
  [new RegExp(`^(jquery[-.]ui|(jquery\\.)?ui\\.all)${VERSION}\\.css$`), 'jquery-ui.css'],
]

export function builtInFor(path: string): string | undefined {
  if (NOBODY.test(path)) return 'nobody.svg'
  return BUILT_IN.test(path) ? `nothing.${path.endsWith('.css') ? 'css' : 'js'}` : undefined
}

export function isCdn(path: string): boolean {
  return CDN.test(path)
}

/** The library that a file's name suggests, or one of the images of jQuery UI's theme. */
export function libraryFor(path: string, available: ReadonlySet<string>): string | undefined {
  const name = path.slice(path.lastIndexOf('/') + 1).toLowerCase()
  if (name.length > 100) return undefined
  return (
    REPLACEMENTS.find(([pattern]) => pattern.test(name))?.[1] ??
    (name.endsWith('.png') && available.has(name) ? name : undefined)
  )
}
