import { isUtf8 } from 'node:buffer'
import { buffer } from 'node:stream/consumers'
import { crc32 } from 'node:zlib'
import yauzl, { type Entry, type ZipFile } from 'yauzl'
import { checkLimit, type Limits } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'

/** Files by path, each read only when it is asked for. */
export type Files = Map<string, () => Promise<Uint8Array>>

/** What file managers and version control leave in a folder. None of it should be served to a wave. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.git\/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$)/i
const UTF8_NAME_FLAG = 0x800
const FILE_TYPE_BITS = 0o170000
const SYMBOLIC_LINK = 0o120000

/** Lists a zip, and refuses it from its table of contents alone if it is unsafe or too large. */
export async function openZip(bytes: Buffer, limits: Limits): Promise<Files> {
  const files: Files = new Map()
  await refusingDamage(async () => {
    const zip = await yauzl.fromBufferPromise(bytes, { decodeStrings: false })
    let [count, unpacked] = [0, 0]
    for await (const entry of zip.eachEntry()) {
      const path = pathOf(entry)
      if (path === '' || path.endsWith('/') || CLUTTER.test(path)) continue
      checkLimit(limits, 'files', ++count)
      unpacked += entry.uncompressedSize
      checkLimit(limits, 'unpacked', unpacked)
      checkEntry(entry, path)
      if (files.has(path)) throw new Refusal('malformed', `The zip holds ${quote(path)} twice.`)
      files.set(path, () => refusingDamage(() => unpack(zip, entry, path)))
    }
  })
  return withoutWrappingFolders(files)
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
  if (((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK) {
    refuse('is a symbolic link, so put the file itself in its place')
  }
  if (entry.isEncrypted()) refuse('needs a password, so zip it again without one')
  if (!entry.canDecodeFileData())
    refuse('is not compressed with Deflate, so zip it again with the usual settings')
}

/** yauzl stops a file that is longer than the table of contents says, but leaves checksums to us. */
async function unpack(zip: ZipFile, entry: Entry, path: string): Promise<Uint8Array> {
  const bytes = await buffer(await zip.openReadStreamPromise(entry))
  if (crc32(bytes) !== entry.crc32) throw new Error(`${quote(path)} fails its checksum`)
  return bytes
}

async function refusingDamage<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read()
  } catch (error) {
    if (error instanceof Refusal) throw error
    throw new Refusal('malformed', `The zip is damaged: ${(error as Error).message.replace(/\.$/, '')}.`)
  }
}

/** People zip a folder as often as its contents. */
function withoutWrappingFolders(files: Files): Files {
  const paths = [...files.keys()]
  let wrapper = paths[0]?.replace(/[^/]*$/, '') ?? ''
  for (const path of paths) {
    while (!path.startsWith(wrapper)) wrapper = wrapper.replace(/[^/]*\/$/, '')
  }
  return new Map([...files].map(([path, read]) => [path.slice(wrapper.length), read]))
}
