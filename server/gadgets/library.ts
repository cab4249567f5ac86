import { createHash } from 'node:crypto'
import { readdir, readFile } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import type { Limits } from '../../protocol/limits.ts'
import type { Manifest } from '../../protocol/manifest.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import type { PackageFile, Packages } from '../storage/packages.ts'
import { decodeText, isText } from './text.ts'
import { filesOf, manifestOf, type Upload } from './unpack.ts'
import type { Files } from './zip.ts'

export interface Gadget {
  id: string
  title: string
}

/** The gadgets that can be added to a wave: built-in ones by name, and any package by the hash of its content. */
export class Library {
  private readonly builtIn = new Map<string, string>()
  private readonly storing = new Map<string, Promise<void>>()

  constructor(
    private readonly packages: Packages,
    private readonly limits: Limits,
  ) {}

  /** Built-in gadgets are stored like uploads, so an instance keeps its code when the server is upgraded. */
  async installBuiltIn(folder: string): Promise<void> {
    for (const name of await readdir(folder)) {
      const root = join(folder, name)
      const files: Files = new Map()
      for (const file of await readdir(root, { recursive: true, withFileTypes: true })) {
        const path = join(file.parentPath, file.name)
        if (file.isFile()) files.set(relative(root, path).replaceAll(sep, '/'), () => readFile(path))
      }
      this.builtIn.set(name, (await this.store(files, await manifestOf(files, name), null)).id)
    }
  }

  async upload(upload: Upload, participantId: string): Promise<Gadget> {
    const files = await filesOf(upload, this.limits)
    return this.store(files, await manifestOf(files, upload.name, upload.entry), participantId)
  }

  async packageIdOf(gadget: string): Promise<string> {
    const id = this.builtIn.get(gadget) ?? gadget
    if (await this.packages.manifestOf(id)) return id
    const names = [...this.builtIn.keys()].join(', ')
    throw new Refusal(
      'missing',
      `There is no gadget ${quote(gadget)}. Give the id of an upload, or one of: ${names}.`,
    )
  }

  /** Reads every file twice: once for the id, which also finds damage before anything is stored. */
  private async store(files: Files, manifest: Manifest, uploadedBy: string | null): Promise<Gadget> {
    const hash = createHash('sha256').update(JSON.stringify(manifest))
    for await (const { path, bytes } of contentsOf(files))
      hash.update(`\0${path}\0${bytes.length}\0`).update(bytes)
    const id = hash.digest('hex').slice(0, 40)

    const add = async (): Promise<void> => {
      if (!(await this.packages.manifestOf(id)))
        await this.packages.add(id, manifest, contentsOf(files), uploadedBy)
    }
    const storing = this.storing.get(id) ?? add().finally(() => this.storing.delete(id))
    this.storing.set(id, storing)
    await storing
    return { id, title: manifest.title }
  }
}

async function* contentsOf(files: Files): AsyncGenerator<PackageFile> {
  for (const [path, read] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const bytes = await read()
    yield { path, bytes: isText(path) ? Buffer.from(decodeText(bytes)) : bytes }
  }
}
