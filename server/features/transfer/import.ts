import {
  checkLimit,
  DEFAULT_LIMITS,
  formatAmount,
  type Limits,
  MiB,
  overLimit,
} from '../../../protocol/limits.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { Policy } from '../../auth/policy.ts'
import { fileNameOf } from '../../base/file-types.ts'
import { yieldToOtherWaves } from '../../base/slices.ts'
import type { Zip, ZipSource } from '../../base/zip.ts'
import { pagesOf } from '../../storage/db/pages.ts'
import type { Store } from '../../storage/store.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { Library, Package } from '../gadgets/index.ts'
import { withdrawAllAnswers } from '../rounds/index.ts'
import { HISTORY_FILE, type WaveFile } from './export-format.ts'
import {
  listExport,
  MAX_EXPANSION,
  type OpenExport,
  openExport,
  type PackageFolder,
} from './export-reader.ts'
import { readHistory } from './history-lines.ts'
import type { ImportFolder } from './import-folder.ts'
import { type LocalIdOf, replayHistory } from './import-history.ts'
import { type BuildQueue, buildWave, LARGE_WAVE_BYTES, type NewWave } from './new-wave.ts'

/** A quota counts neither history nor packages that the server has. So a zip may be this much larger than it allows. */
const BYTES_BEYOND_QUOTA = 256 * MiB

/** Others use the disk and the quota too, so both are looked at again after this many bytes. */
const BYTES_BETWEEN_CHECKS = 16 * MiB

/** The server adds files to a package: up to 50 that it fetches for an XML gadget, or an app's webxdc.js. */
const ADDED_FILES = { xml: 50, other: 1 }

/** Text is stored as UTF-8, which can take three bytes for each that was uploaded. */
const MAX_TEXT_GROWTH = 3

/** Each instance has its own copy of its manifest in the wave's outline, which stays in memory and goes to every page. */
const MAX_BYTES_OF_MANIFESTS = 16 * MiB

/** How many bytes of a document one byte of history can make. */
const WEIGHT_OF_HISTORY = 10

export interface ImportParts {
  store: Store
  rooms: Rooms
  library: Library
  policy: Policy
  limits: Limits
  folder: ImportFolder
  queue: BuildQueue
}

/** A zip as it arrives. */
export interface ZipUpload {
  /** 0 if the sender has not said. */
  announcedBytes: number
  content: AsyncIterable<Uint8Array>
  /** Refuses if the sender has lost the right to import since they began. */
  checkSender(): Promise<void>
}

/** Makes a new wave out of an export, and returns its id. */
export async function importWave(parts: ImportParts, upload: ZipUpload, ownerId: string): Promise<string> {
  const { folder, queue, limits } = parts
  await checkUpload(parts, ownerId, upload.announcedBytes, 0)
  const content = checked(upload.content, Math.min(BYTES_BETWEEN_CHECKS, limits.import), (size) =>
    checkUpload(parts, ownerId, Math.max(size, upload.announcedBytes), size),
  )
  return folder.withFile(content, async (source) => {
    checkLimit(limits, 'import', source.size)
    return queue.run(await weigh(source, parts), async () => {
      await upload.checkSender()
      return importZip(parts, await listExport(source, limits), ownerId)
    })
  })
}

async function checkUpload(parts: ImportParts, ownerId: string, size: number, saved: number): Promise<void> {
  checkLimit(parts.limits, 'import', size)
  if (size > BYTES_BEYOND_QUOTA) await checkQuota(parts, ownerId, size - BYTES_BEYOND_QUOTA)
  await parts.folder.checkRoom(size - saved)
}

function checkQuota({ policy }: ImportParts, ownerId: string, storage: number): Promise<void> {
  return policy.withinQuota(ownerId, { waves: 1, storage }, async () => {})
}

/** Passes content on, and after every `interval` bytes calls `check` with the number so far. */
async function* checked(
  content: AsyncIterable<Uint8Array>,
  interval: number,
  check: (size: number) => Promise<void>,
): AsyncGenerator<Uint8Array> {
  let size = 0
  let checkedSize = 0
  for await (const piece of content) {
    size += piece.length
    if (size > checkedSize + interval) {
      await check(size)
      checkedSize = size
    }
    yield piece
  }
}

/** A zip's size, or for a small one what it may grow to. Its list of files is not kept while it waits for its turn. */
async function weigh(source: ZipSource, { queue, limits }: ImportParts): Promise<number> {
  if (source.size >= LARGE_WAVE_BYTES) return source.size
  return queue.run(0, async () => {
    const { files } = await listExport(source, limits)
    return sizeOf(files.values()) + WEIGHT_OF_HISTORY * (files.get(HISTORY_FILE)?.size ?? 0)
  })
}

function sizeOf(files: Iterable<{ size: number }>): number {
  let total = 0
  for (const { size } of files) total += size
  return total
}

async function importZip(parts: ImportParts, zip: Zip, ownerId: string): Promise<string> {
  const { store, library, policy, limits } = parts
  const opened = await openExport(zip, limits)
  const attached = sizeOf(opened.attachments)
  let unpacked = opened.history.size + attached
  for (const { files } of opened.packages.values()) unpacked += sizeOf(files.values())
  await checkQuota(parts, ownerId, Math.max(attached, unpacked - MAX_EXPANSION * BYTES_BEYOND_QUOTA))
  // The log holds a gadget's changes twice, as Yjs updates and as JSON.
  await checkDatabaseRoom(parts, unpacked + opened.history.size)

  const packages = await examinePackages(opened.packages, parts)
  checkManifests(opened.wave, packages)
  // A gadget that the server has already, such as a built-in one, is no upload.
  const uploads = await library.newAmong(packages.values())
  if (uploads.length > 0) await policy.check(ownerId, 'upload')
  return policy.withinQuota(ownerId, { waves: 1, storage: attached + sizeOf(uploads) }, async () => {
    try {
      return await buildWave(parts, { title: opened.wave.title, ownerId }, (wave) =>
        fill(parts, wave, opened, packages, ownerId),
      )
    } catch (error) {
      for (const { id } of uploads) await store.packages.deleteIfUnused(id, ownerId)
      throw error
    }
  })
}

/** How much room PostgreSQL has cannot be known here. */
async function checkDatabaseRoom({ store, folder }: ImportParts, bytes: number): Promise<void> {
  if (!store.isShared) await folder.checkRoom(bytes)
}

/** Each package is examined like an upload, so its write rules come from its own files and not from the export. */
async function examinePackages(
  folders: Map<string, PackageFolder>,
  { store, library, limits }: ImportParts,
): Promise<Map<string, Package>> {
  const packages = new Map<string, Package>()
  for (const [gadget, folder] of folders) {
    const { title, entry } = folder
    // A built-in gadget is not held to the operator's limits. Whether this is one shows only once it has been read.
    if (limitPassedBy(folder, DEFAULT_LIMITS)) checkPackage(folder, limits)
    const files = new Map([...folder.files].map(([path, { content }]) => [path, content]))
    const examined = await library.examine(files, { name: '', title, entry })
    if (!(await store.packages.manifestOf(examined.id))) checkPackage(folder, limits)
    packages.set(gadget, examined)
  }
  return packages
}

function limitPassedBy({ entry, files }: PackageFolder, limits: Limits): 'files' | 'unpacked' | undefined {
  const isXml = /\.xml$/i.test(entry)
  if (files.size > limits.files + ADDED_FILES[isXml ? 'xml' : 'other']) return 'files'
  const uploaded = Math.max(limits.unpacked, limits.package) + (isXml ? ADDED_FILES.xml * limits.xml : 0)
  return sizeOf(files.values()) > MAX_TEXT_GROWTH * uploaded ? 'unpacked' : undefined
}

function checkPackage(folder: PackageFolder, limits: Limits): void {
  const limit = limitPassedBy(folder, limits)
  if (limit) throw overLimit(limits, limit)
}

function checkManifests({ instances }: WaveFile, packages: Map<string, Package>): void {
  const sizes = new Map<string, number>()
  let total = 0
  for (const { gadget } of instances.flatMap((instance) => [instance, ...instance.earlier])) {
    const size = sizes.get(gadget) ?? JSON.stringify(packages.get(gadget)?.manifest).length
    sizes.set(gadget, size)
    total += size
    if (total <= MAX_BYTES_OF_MANIFESTS) continue
    throw new Refusal(
      'tooLarge',
      `That is over the limit of ${formatAmount(MAX_BYTES_OF_MANIFESTS)} for the manifests of an import's gadgets.`,
    )
  }
}

/** Packages come last, since they are the one part that others could begin to use before the import has ended. */
async function fill(
  parts: ImportParts,
  wave: NewWave,
  { wave: listed, history, attachments }: OpenExport,
  packages: Map<string, Package>,
  ownerId: string,
): Promise<void> {
  const { store, library, limits } = parts
  const localIdOf = await addPeople(store, wave.id, listed.people)
  const content = (): AsyncIterable<Uint8Array> =>
    checked(history.content(), BYTES_BETWEEN_CHECKS, () => checkDatabaseRoom(parts, BYTES_BETWEEN_CHECKS))
  await replayHistory(readHistory(content, listed.versions, limits), wave, localIdOf, limits)

  for (const { id, name, size, content } of attachments) {
    await checkDatabaseRoom(parts, size)
    await store.attachments.add(wave.id, { id, name: fileNameOf(name) }, content(), ownerId)
  }

  const storePackage = async (gadget: string): Promise<{ id: string; title: string }> => {
    await yieldToOtherWaves()
    return library.store(packages.get(gadget) as Package, ownerId)
  }
  const withdrawals: Proposal[] = []
  for (const { id, gadget, earlier } of listed.instances) {
    const post = wave.committed.document.posts.get(id)
    if (post?.kind !== 'gadget' || post.gone === 'erased') continue
    const stored = await storePackage(gadget)
    await store.instances.add(wave.id, { id, gadget: stored.id, title: stored.title, addedBy: post.author })
    for (const { gadget, until } of earlier)
      await store.instances.addEarlier(wave.id, id, { gadget: (await storePackage(gadget)).id, until })
    if (post.gone) await store.instances.remove(wave.id, id)
    else withdrawals.push(...withdrawAllAnswers(wave.committed, id))
  }
  await wave.addAsOwner(ownerId, withdrawals)
}

async function addPeople(store: Store, waveId: string, people: WaveFile['people']): Promise<LocalIdOf> {
  const localIds = new Map<string, string>()
  // Each gets a millisecond of their own, so that they keep the export's order.
  const start = Date.now() - people.length
  for (const page of pagesOf(people)) {
    await store.transaction(undefined, async (transaction) => {
      for (const { id, name, knownAs } of page)
        if (!localIds.has(id))
          localIds.set(id, await transaction.people.import(waveId, name, knownAs, start + localIds.size))
    })
    await yieldToOtherWaves()
  }
  return (id) => {
    const localId = localIds.get(id)
    if (!localId) throw new Refusal('malformed', `${quote(id)} is not among the export's people.`)
    return localId
  }
}
