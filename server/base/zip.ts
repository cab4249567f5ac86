// Reads a stranger's zip. yauzl parses its table of contents, and we bound what that may cost and unpack the files.
import { isUtf8 } from 'node:buffer'
import { pipeline, Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { crc32, createInflateRaw } from 'node:zlib'
import yauzl, { type Entry, type ZipFile } from 'yauzl'
import { formatAmount, KiB, MiB } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import type { Content } from './files.ts'
import { inSlices, type Work } from './slices.ts'

/** What file managers and version control leave in a folder. None of it should be served to a wave. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.git\/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$)/i
const UTF8_NAME_FLAG = 0x800
const FILE_TYPE_BITS = 0o170000
const SYMBOLIC_LINK = 0o120000
const LOCAL_HEADER_BYTES = 30
const PIECE_BYTES = 64 * KiB

/** Folders, links and clutter count towards no limit on files, so there may be this many more entries than files. */
const MAX_OTHER_ENTRIES = 100_000

/** All the paths together, which stay in memory while the zip is open. */
const MAX_BYTES_OF_PATHS = 32 * MiB

/** The bytes of a zip, in memory or on disk. `read` returns fewer than `length` only at the end. */
export interface ZipSource {
  size: number
  read(position: number, length: number): Promise<Buffer>
}

export interface ZipRules {
  maxFiles: number
  tooManyFiles: Refusal
  maxUnpacked: number
  tooMuchUnpacked: Refusal
  maxPathBytes: number
  /** The number of folders around a file. */
  maxDepth: number
}

export interface ZippedFile {
  /** Unpacked. Reading fails if the content has another size. */
  size: number
  content: Content
}

/** A zip's contents by path, without the folders that wrap all its files. */
export interface Zip {
  files: Map<string, ZippedFile>
  /** Files with names such as `Thumbs.db`. */
  clutter: Map<string, ZippedFile>
  /** Symbolic links, whose content is their target. One outside the wrapping folders starts with `../`. */
  links: Map<string, ZippedFile>
}

/** The fields of an entry that unpacking needs. A whole entry can hold megabytes of parsed extra fields. */
type Location = Pick<
  Entry,
  'relativeOffsetOfLocalHeader' | 'compressedSize' | 'uncompressedSize' | 'compressionMethod' | 'crc32'
>

export function isClutter(path: string): boolean {
  return CLUTTER.test(path)
}

export function sourceOf(bytes: Buffer): ZipSource {
  return {
    size: bytes.length,
    read: (position, length) => setImmediate(bytes.subarray(position, position + length)),
  }
}

/** Lists a zip, and refuses it from its table of contents alone if it is unsafe or too large. */
export async function openZip(source: ZipSource, rules: ZipRules): Promise<Zip> {
  const listed = await list(source, rules).catch((error: unknown) => {
    throw asDamagedZip(error, 'its list of files cannot be read')
  })
  return inSlices(withoutWrappingFolders(listed))
}

/** Refuses a path that is too long or too deep. Call it before any work that is not linear, such as `normalize`. */
export function checkPath(path: string, rules: Pick<ZipRules, 'maxPathBytes' | 'maxDepth'>): void {
  const refuse = (limit: string): never => {
    throw new Refusal('tooLarge', `The path ${quote(path)} is over the limit of ${limit}.`)
  }
  if (Buffer.byteLength(path) > rules.maxPathBytes) refuse(`${formatAmount(rules.maxPathBytes)} for a path`)
  if (path.split('/').length - 1 > rules.maxDepth) refuse(`${rules.maxDepth} nested folders`)
}

async function list(source: ZipSource, rules: ZipRules): Promise<Zip> {
  const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(source), source.size, {
    decodeStrings: false,
    autoClose: false,
  })
  const maxEntries = rules.maxFiles + MAX_OTHER_ENTRIES
  if (zip.entryCount > maxEntries) throw overZipLimit(`${maxEntries.toLocaleString('en')} files and folders`)

  const listed: Zip = { files: new Map(), clutter: new Map(), links: new Map() }
  const total = { packed: 0, unpacked: 0, paths: 0 }
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry)
    if (name === '' || name.endsWith('/')) continue
    const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK
    const isLeftOut = isLink || isClutter(name)
    // What is left out anyway is no reason to refuse the rest.
    if (isLeftOut && Buffer.byteLength(name) > rules.maxPathBytes) continue
    if (!isLeftOut) checkPath(name, rules)
    total.paths += Buffer.byteLength(name)
    if (total.paths > MAX_BYTES_OF_PATHS) throw overZipLimit(`${formatAmount(MAX_BYTES_OF_PATHS)} of paths`)
    // Entries that share their packed bytes are how a zip unpacks to more than Deflate alone allows.
    total.packed += LOCAL_HEADER_BYTES + entry.compressedSize
    if (total.packed > source.size) throw damagedZip('its files overlap, or are longer than the zip')

    const path = normalized(name)
    if (isLeftOut) {
      listed[isLink ? 'links' : 'clutter'].set(path, zippedFile(source, zip, entry, path))
      continue
    }
    if (listed.files.size >= rules.maxFiles) throw rules.tooManyFiles
    total.unpacked += entry.uncompressedSize
    if (total.unpacked > rules.maxUnpacked) throw rules.tooMuchUnpacked
    checkEntry(entry, path)
    if (listed.files.has(path)) throw new Refusal('malformed', `The zip holds ${quote(path)} twice.`)
    listed.files.set(path, zippedFile(source, zip, entry, path))
  }
  return listed
}

/** Gives yauzl the headers that it asks for. It asks for no file's content. */
class SourceReader extends yauzl.RandomAccessReader {
  constructor(private readonly source: ZipSource) {
    super()
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.source
      .read(Math.min(position, this.source.size), length)
      .then((bytes) => callback(null, bytes.copy(buffer, offset)))
      .catch(callback)
  }
}

/** Many tools write UTF-8 names without saying so, and Windows has written backslashes. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_NAME_FLAG : 0)
  // yauzl takes the name's checksum again for each Unicode path field, and an entry can have thousands.
  const unicodePath = extraFields.find(({ id }) => id === 0x7075)
  const name = yauzl.getFileNameLowLevel(flags, fileNameRaw, unicodePath ? [unicodePath] : [], false)
  if (yauzl.validateFileName(name) || name.includes('\0')) {
    throw new Refusal('malformed', `The zip holds ${quote(name)}, which lies outside its folder.`)
  }
  return name
}

function normalized(name: string): string {
  return name
    .normalize('NFC')
    .replace(/(?<=^|\/)\.\//g, '')
    .replace(/\/+/g, '/')
}

function checkEntry(entry: Entry, path: string): void {
  const refuse = (why: string): never => {
    throw new Refusal('malformed', `${quote(path)} in the zip ${why}.`)
  }
  if (entry.isEncrypted()) refuse('needs a password, so zip it again without one')
  if (!entry.canDecodeFileData())
    refuse('is not compressed with Deflate, so zip it again with the usual settings')
}

function zippedFile(source: ZipSource, zip: ZipFile, entry: Entry, path: string): ZippedFile {
  const { relativeOffsetOfLocalHeader, compressedSize, uncompressedSize, compressionMethod, crc32 } = entry
  const location = { relativeOffsetOfLocalHeader, compressedSize, uncompressedSize, compressionMethod, crc32 }
  return { size: uncompressedSize, content: () => unpack(source, zip, location, path) }
}

async function* unpack(
  source: ZipSource,
  zip: ZipFile,
  location: Location,
  path: string,
): AsyncGenerator<Uint8Array> {
  try {
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(location as Entry, { minimal: true })
    const packed = piecesOf(source, fileDataStart, fileDataStart + location.compressedSize)
    let checksum = 0
    let left = location.uncompressedSize
    for await (const piece of location.compressionMethod === 0 ? packed : inflated(packed, left)) {
      left -= piece.length
      if (left < 0) throw new Error('too many bytes for its stated size')
      checksum = crc32(piece, checksum)
      yield piece
    }
    if (left > 0) throw new Error('too few bytes for its stated size')
    if (checksum !== location.crc32) throw damagedZip(`${quote(path)} fails its checksum`)
  } catch (error) {
    throw asDamagedZip(error, `${quote(path)} cannot be unpacked`)
  }
}

async function* piecesOf(source: ZipSource, start: number, end: number): AsyncGenerator<Buffer> {
  for (let position = start; position < end; position += PIECE_BYTES)
    yield await source.read(position, Math.min(PIECE_BYTES, end - position))
}

function inflated(packed: AsyncIterable<Buffer>, size: number): AsyncIterable<Buffer> {
  const inflate = createInflateRaw({ chunkSize: Math.min(PIECE_BYTES, size + KiB) })
  // The callback has nothing to do, since an error also reaches whoever reads the result.
  return pipeline(Readable.from(packed, { objectMode: false }), inflate, () => {})
}

function overZipLimit(limit: string): Refusal {
  return new Refusal('tooLarge', `That is over the limit of ${limit} in a zip.`)
}

function damagedZip(cause: string): Refusal {
  return new Refusal('malformed', `The zip is damaged: ${cause}. Download it or make it again.`)
}

/**
 * Errors from yauzl and zlib are technical, so the refusal gives a plain `meaning` first and their message after it. A
 * failure of the server's own disk is passed on as it is.
 */
function asDamagedZip(error: unknown, meaning: string): unknown {
  if (error instanceof Refusal || 'syscall' in (error as Error)) return error
  const detail = (error as Error).message.replace(/\.$/, '')
  if (detail.startsWith('End of central directory')) return damagedZip('it is cut short, or is no zip at all')
  return damagedZip(`${meaning} (${detail})`)
}

/** Strips the folders that wrap all the files, since people zip a folder as often as its contents. */
function* withoutWrappingFolders(zip: Zip): Work<Zip> {
  let wrapper: string | undefined
  for (const path of (zip.files.size > 0 ? zip.files : zip.links).keys()) {
    wrapper ??= path.slice(0, path.lastIndexOf('/') + 1)
    while (!path.startsWith(wrapper))
      wrapper = wrapper.slice(0, wrapper.lastIndexOf('/', wrapper.length - 2) + 1)
    yield
  }
  if (!wrapper) return zip

  const unwrapped: Zip = { files: new Map(), clutter: new Map(), links: new Map() }
  for (const kind of ['files', 'clutter', 'links'] as const) {
    for (const [path, file] of zip[kind]) {
      if (path.startsWith(wrapper)) unwrapped[kind].set(path.slice(wrapper.length), file)
      else if (kind === 'links') unwrapped.links.set(`../${path}`, file)
      yield
    }
  }
  return unwrapped
}
