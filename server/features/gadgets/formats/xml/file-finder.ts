import { unescape as unescapePath } from 'node:querystring'

function segmentsOf(path: string): string[] {
  return path.toLowerCase().split('/')
}

function sharedStart(a: string[], b: string[]): number {
  const differing = a.findIndex((segment, index) => segment !== b[index])
  return differing < 0 ? a.length : differing
}

/** Maps a URL from a gadget's original site to a file in its package. */
export class FileFinder {
  /** How many paths it knows. */
  size = 0
  private readonly byName = new Map<string, string[]>()

  constructor(
    paths: Iterable<string>,
    private readonly entry: string,
  ) {
    for (const path of paths) this.add(path)
  }

  add(path: string): void {
    this.size++
    const name = path.slice(path.lastIndexOf('/') + 1).toLowerCase()
    const sameName = this.byName.get(name)
    if (sameName) sameName.push(path)
    else this.byName.set(name, [path])
  }

  /**
   * Converts a URL to a path whose first segment is its host. A relative URL is resolved against the gadget's XML file.
   */
  pathFor(url: string): string {
    const base = `http://package/${this.entry.split('/').map(encodeURIComponent).join('/')}`
    if (!URL.canParse(url, base)) return ''
    const { host, pathname } = new URL(url, base)
    const path = unescapePath(pathname).normalize('NFC').replaceAll('\0', '')
    return host === 'package' ? path.slice(1) : host + path
  }

  findUrl(url: string): string | undefined {
    return this.find(this.pathFor(url))
  }

  /**
   * Finds the file that shares the most trailing segments with `path`, and among those the nearest to the XML file.
   * Case only breaks ties, since many gadgets were served from case-insensitive file systems.
   */
  find(path: string): string | undefined {
    const wanted = segmentsOf(path).reverse()
    const home = segmentsOf(this.entry).slice(0, -1)
    const ranked = (this.byName.get(wanted[0] ?? '') ?? []).map((candidate) => {
      const segments = segmentsOf(candidate)
      const distance = home.length + segments.length - 2 * sharedStart(home, segments)
      const shared = candidate === path ? Number.MAX_SAFE_INTEGER : sharedStart(segments.reverse(), wanted)
      return {
        candidate,
        shared,
        distance,
        sameCase: Number(path.endsWith(candidate.slice(candidate.lastIndexOf('/') + 1))),
      }
    })
    ranked.sort((a, b) => b.shared - a.shared || a.distance - b.distance || b.sameCase - a.sameCase)
    return ranked[0]?.candidate
  }
}
