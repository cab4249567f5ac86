import { createHash } from 'node:crypto'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { type Limits, overLimit } from '../../../protocol/limits.ts'
import type { Manifest } from '../../../protocol/manifest.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import { type Files, filesIn } from '../../base/files.ts'
import type { OutboundHttp } from '../../base/outbound-http.ts'
import { isText, toUtf8 } from '../../base/text-encoding.ts'
import { urlOfFile } from '../../storage/tables/gadgets/instances.ts'
import type { PackageFile, Packages } from '../../storage/tables/gadgets/packages.ts'
import type { GadgetFormat } from './formats/format.ts'
import { formatOf } from './formats/index.ts'
import { filesOf, manifestOf, nameOfDownload, type Upload } from './formats/unpack.ts'

export function infoOf(id: string, manifest: Manifest): GadgetInfo {
  const { title, description, picture, writeRules, network = [] } = manifest
  return {
    id,
    title,
    description,
    picture: picture && urlOfFile(id, picture),
    writeRules,
    network,
    ...formatOf(manifest).info,
  }
}

/** A package that has been read and validated, and is not stored yet. */
export interface Package {
  id: string
  manifest: Manifest
  files: Files
  /** In bytes, unpacked. */
  size: number
}

export function blockedPackage(): Refusal {
  return new Refusal('forbidden', 'An admin has blocked this gadget on this server.')
}

/** The gadgets that can be added to a wave: built-in ones by name, and any package by the hash of its content. */
export class Library {
  readonly builtIn = new Map<string, GadgetInfo>()
  private readonly storing = new Map<string, Promise<void>>()

  constructor(
    private readonly packages: Packages,
    private readonly outbound: OutboundHttp,
    private readonly limits: Limits,
  ) {}

  /** Built-in gadgets are stored like uploads, so an instance keeps its code when the server is upgraded. */
  async installBuiltIn(folder: string): Promise<void> {
    for (const name of await readdir(folder)) {
      const found = await this.examine(await filesIn(join(folder, name)), { name })
      this.builtIn.set(name, { ...(await this.store(found, null)), name })
    }
  }

  async unpack(upload: Upload): Promise<Package> {
    return this.examine(await filesOf(upload, this.limits), upload)
  }

  async download(address: string, entry: string | undefined): Promise<Package> {
    const cap = { maxBytes: this.limits.package, tooLarge: overLimit(this.limits, 'package') }
    const { url, bytes } = await this.outbound.get(address, cap)
    return this.unpack({ name: nameOfDownload(url, bytes), bytes, entry, origin: url.origin })
  }

  /** Returns the packages that the server does not have yet. Throws if any of the packages is blocked. */
  async newAmong(packages: Iterable<Package>): Promise<Package[]> {
    const unknown = new Map<string, Package>()
    for (const each of packages) {
      if (await this.packages.isBlocked(each.id)) throw blockedPackage()
      if (!(await this.packages.manifestOf(each.id))) unknown.set(each.id, each)
    }
    return [...unknown.values()]
  }

  async find(gadget: string): Promise<GadgetInfo> {
    const manifest = /^[\da-f]+$/.test(gadget) && (await this.packages.manifestOf(gadget))
    const found = manifest ? infoOf(gadget, manifest) : this.builtIn.get(gadget)
    if (found && (await this.packages.isBlocked(found.id))) throw blockedPackage()
    if (found) return found
    const names = [...this.builtIn.keys()].join(', ')
    throw new Refusal(
      'missing',
      `There is no gadget ${quote(gadget)}. Give the id of an upload, or one of: ${names}.`,
    )
  }

  async formatOf({ id }: GadgetInfo): Promise<GadgetFormat> {
    return formatOf(await this.packages.manifestOf(id))
  }

  /** Reads every file for the id, which also finds damage before anything is stored. */
  async examine(files: Files, upload: Omit<Upload, 'bytes'>): Promise<Package> {
    const manifest = await manifestOf(files, upload, { limits: this.limits, outbound: this.outbound })
    return { ...(await measure(manifest, files)), manifest, files }
  }

  async store({ id, manifest, files }: Package, uploadedBy: string | null): Promise<GadgetInfo> {
    const add = async (): Promise<void> => {
      if (!(await this.packages.manifestOf(id)))
        await this.packages.add(id, manifest, asStored(files), uploadedBy)
    }
    const storing = this.storing.get(id) ?? add().finally(() => this.storing.delete(id))
    this.storing.set(id, storing)
    await storing
    return infoOf(id, manifest)
  }
}

async function measure(manifest: Manifest, files: Files): Promise<Pick<Package, 'id' | 'size'>> {
  let size = 0
  const whole = createHash('sha256').update(JSON.stringify(manifest))
  for (const { path, content } of asStored(files)) {
    const hash = createHash('sha256')
    for await (const piece of content) {
      hash.update(piece)
      size += piece.length
    }
    whole.update(`\0${path}\0`).update(hash.digest())
  }
  return { id: whole.digest('hex').slice(0, 40), size }
}

function* asStored(files: Files): Generator<PackageFile> {
  for (const [path, content] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
    yield { path, content: isText(path) ? toUtf8(content()) : content() }
  }
}
