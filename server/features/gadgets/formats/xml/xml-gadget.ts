import { createReadStream, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { MiB } from '../../../../../protocol/limits.ts'
import type { Manifest } from '../../../../../protocol/manifest.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'
import { type Content, readStart } from '../../../../base/files.ts'
import type { Packages } from '../../../../storage/tables/gadgets/packages.ts'
import { inWorker } from '../in-worker.ts'
import { FileFinder } from './file-finder.ts'
import { builtInFor, isCdn, libraryFor } from './libraries.ts'
import { supplyingFiles } from './named-files.ts'
import type { Rendering } from './render.ts'

const CACHED_PACKAGES = 32
const CACHED_PATHS = 30_000

/** The XML and its content had their size checked at upload. This limit is for message bundles, which may not have. */
const MAX_TEXT_BYTES = 16 * MiB

/** The file to serve for a URL. Its name gives its content type. */
export interface Found {
  name: string
  content: Content
}

interface Libraries {
  folder: string
  names: ReadonlySet<string>
}

/** A stored package whose entry is gadget XML. */
export class XmlGadget {
  constructor(
    readonly manifest: Manifest,
    readonly finder: FileFinder,
    private readonly contentOf: (path: string) => Content,
    private readonly libraries: Libraries,
  ) {}

  async render(request: Pick<Rendering, 'query' | 'root' | 'sdkUrl'>): Promise<Uint8Array> {
    const { entry } = this.manifest
    const rendering = { ...request, entry, xml: await this.text(entry) }
    const read = async (url: string): Promise<string | undefined> => {
      const path = this.finder.findUrl(url)
      return path && this.text(path)
    }
    return supplyingFiles(read, (texts) => inWorker('That gadget', 'renderXml', rendering, texts))
  }

  /**
   * A CDN's URL gets our copy of the library. For other URLs, the package's own file is preferred, even if it is named
   * like a library.
   */
  find(path: string): Found | undefined {
    const library = libraryFor(path, this.libraries.names)
    const ours = builtInFor(path) ?? (isCdn(path) ? library : undefined)
    const own = ours ? undefined : this.finder.find(path)
    if (own) return { name: own, content: this.contentOf(own) }
    const name = ours ?? library
    return name ? { name, content: () => createReadStream(join(this.libraries.folder, name)) } : undefined
  }

  private async text(path: string): Promise<string> {
    return (await readStart(this.contentOf(path), MAX_TEXT_BYTES)).text
  }
}

/** Opens XML gadgets for serving. Packages never change, so the last few stay open. */
export class XmlGadgets {
  private readonly recent = new Map<string, XmlGadget>()
  private readonly libraries: Libraries

  constructor(
    private readonly packages: Packages,
    folder: string,
  ) {
    this.libraries = { folder, names: new Set(readdirSync(folder)) }
  }

  async open(id: string): Promise<XmlGadget> {
    const gadget = this.recent.get(id) ?? (await this.load(id))
    this.recent.delete(id)
    this.recent.set(id, gadget)
    let paths = [...this.recent.values()].reduce((sum, { finder }) => sum + finder.size, 0)
    for (const [oldest, { finder }] of this.recent) {
      if (oldest === id || (this.recent.size <= CACHED_PACKAGES && paths <= CACHED_PATHS)) break
      this.recent.delete(oldest)
      paths -= finder.size
    }
    return gadget
  }

  private async load(id: string): Promise<XmlGadget> {
    const manifest = await this.packages.manifestOf(id)
    if (!manifest) throw new Refusal('missing', 'There is no such gadget.')
    const finder = new FileFinder(await this.packages.pathsOf(id), manifest.entry)
    return new XmlGadget(manifest, finder, (path) => () => this.packages.read(id, path), this.libraries)
  }
}
