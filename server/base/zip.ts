import { isUtf8 } from 'node:buffer'
import { posix } from 'node:path'
import { crc32 } from 'node:zlib'
import yauzl, { type Entry, type ZipFile } from 'yauzl'
import { checkLimit, type Limits } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { type Content, contentOf, type Files, readStart } from './files.ts'

/** What file managers and version control leave in a folder. None of it should be served to a wave. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.git\/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$)/i
const UTF8_NAME_FLAG = 0x800
const FILE_TYPE_BITS = 0o170000
const SYMBOLIC_LINK = 0o120000

/** Lists a zip, and refuses it from its table of contents alone if it is unsafe or too large. */
export async function openZip(bytes: Buffer, limits: Limits): Promise<Files> {
  const files: Files = new Map()
  const links: Files = new Map()
  try {
    const zip = await yauzl.fromBufferPromise(bytes, { decodeStrings: false })
    let count = 0
    let unpacked = 0
    for await (const entry of zip.eachEntry()) {
      const path = pathOf(entry)
      if (path === '' || path.endsWith('/') || CLUTTER.test(path)) continue
      checkLimit(limits, 'files', ++count)
      unpacked += entry.uncompressedSize
      checkLimit(limits, 'unpacked', unpacked)
      checkEntry(entry, path)
      if (files.has(path)) throw new Refusal('malformed', `The zip holds ${quote(path)} twice.`)
      const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK
      ;(isLink ? links : files).set(path, () => unpack(bytes, zip, entry, path))
    }
  } catch (error) {
    throw asDamagedZip(error, 'its list of files cannot be read')
  }
  for (const [path, content] of links) await checkLink(path, content)
  return withoutWrappingFolders(files)
}

/**
 * Zips of repositories often hold symbolic links. They are skipped, and an XML gadget finds their targets by file name.
 * One that leads outside the zip is refused.
 */
async function checkLink(path: string, content: Content): Promise<void> {
  const { text: target } = await readStart(content, 4096)
  if (!target.startsWith('/') && !posix.join(posix.dirname(path), target).startsWith('..')) return
  throw new Refusal(
    'malformed',
    `${quote(path)} in the zip is a symbolic link that leads outside its folder.`,
  )
}

/** Many tools write UTF-8 names without saying so, and Windows has written backslashes. */
function pathOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_NAME_FLAG : 0)
  const name = yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false)
  if (yauzl.validateFileName(name) || name.includes('\0')) {
    throw new Refusal('malformed', `The zip holds ${quote(name)}, which lies outside its folder.`)
  }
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

/** yauzl stops a file that is longer than the table of contents says, but leaves checksums to us. */
async function* unpack(bytes: Buffer, zip: ZipFile, entry: Entry, path: string): AsyncGenerator<Uint8Array> {
  try {
    let checksum = 0
    for await (const piece of await piecesOf(bytes, zip, entry)) {
      checksum = crc32(piece, checksum)
      yield piece
    }
    if (checksum !== entry.crc32) throw damagedZip(`${quote(path)} fails its checksum`)
  } catch (error) {
    throw asDamagedZip(error, `${quote(path)} cannot be unpacked`)
  }
}

/** yauzl would hand over a file that is not compressed all at once. */
async function piecesOf(bytes: Buffer, zip: ZipFile, entry: Entry): Promise<AsyncIterable<Uint8Array>> {
  if (entry.isCompressed()) return zip.openReadStreamPromise(entry)
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true })
  return contentOf(bytes.subarray(fileDataStart, fileDataStart + entry.uncompressedSize))()
}

function damagedZip(cause: string): Refusal {
  return new Refusal('malformed', `The zip is damaged: ${cause}. Download it or make it again.`)
}

/**
 * Errors from yauzl and zlib are technical, so the refusal gives a plain `meaning` first and their message after it.
 */
function asDamagedZip(error: unknown, meaning: string): Refusal {
  if (error instanceof Refusal) return error
  const detail = (error as Error).message.replace(/\.$/, '')
  if (detail.startsWith('End of central directory')) return damagedZip('it is cut short, or is no zip at all')
  return damagedZip(`${meaning} (${detail})`)
}

/** Strips the folders that wrap all the files, since people zip a folder as often as its contents. */
function withoutWrappingFolders(files: Files): Files {
  const paths = [...files.keys()]
  let wrapper = paths[0]?.replace(/[^/]*$/, '') ?? ''
  for (const path of paths) {
    while (!path.startsWith(wrapper)) wrapper = wrapper.replace(/[^/]*\/$/, '')
  }
  return new Map([...files].map(([path, read]) => [path.slice(wrapper.length), read]))
}
