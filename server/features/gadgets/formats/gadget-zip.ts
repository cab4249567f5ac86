// A gadget's files out of a .zip or .xdc.
import { posix } from 'node:path'
import { KiB, type Limits, overLimit } from '../../../../protocol/limits.ts'
import { MANIFEST_FILE, parseManifest } from '../../../../protocol/manifest.ts'
import { quote, Refusal } from '../../../../protocol/refusal.ts'
import { type Files, readStart } from '../../../base/files.ts'
import { openZip, sourceOf, type Zip } from '../../../base/zip.ts'
import { entryOf, isXml } from './entry.ts'
import { isHtml } from './html/page.ts'
import { isXdc } from './webxdc/package.ts'

export const MAX_MANIFEST_BYTES = 64 * KiB

/** PostgreSQL cannot index a path of much over 2 KiB. */
export const PATH_LIMITS = { maxPathBytes: KiB, maxDepth: 64 }

/** A link at the top of the package, or above the folder that holds its files. */
const INDEX_LINK = /^(\.\.\/(.*\/)?)?index\.html?$/is

interface ZipUpload {
  name: string
  bytes: Buffer
  entry: string | undefined
}

/** Symbolic links are left out, as zips of repositories often hold some. An XML gadget finds their targets by name. */
export async function openGadgetZip(upload: ZipUpload, limits: Limits): Promise<Files> {
  const zip = await openZip(sourceOf(upload.bytes), {
    maxFiles: limits.files,
    tooManyFiles: overLimit(limits, 'files'),
    maxUnpacked: limits.unpacked,
    tooMuchUnpacked: overLimit(limits, 'unpacked'),
    ...PATH_LIMITS,
  })
  const files: Files = new Map([...zip.files].map(([path, { content }]) => [path, content]))
  if (zip.links.size === 0) return files
  // Without its manifest, a gadget would run with no write rules.
  if (zip.links.has(MANIFEST_FILE) && !isXdc(upload.name)) throw linkRefusal('manifest', MANIFEST_FILE)
  const link = await linkAsEntry(files, zip.links, upload)
  if (link) throw linkRefusal('entry', posix.basename(link))
  return files
}

/** The link at which the gadget would have started, if it would have started at one. */
async function linkAsEntry(
  files: Files,
  links: Zip['links'],
  upload: ZipUpload,
): Promise<string | undefined> {
  const pages = [...links.keys()].filter((path) => isHtml(path) || isXml(path))
  const named = isXdc(upload.name) ? 'index.html' : (upload.entry ?? (await declaredEntryOf(files)))
  if (named !== undefined) {
    // The name may include a wrapping folder, which has been stripped from the paths.
    const wanted = `/${named.slice(-PATH_LIMITS.maxPathBytes).replaceAll('\\', '/').normalize('NFC')}`
    const longest = (paths: string[]): string =>
      paths.filter((path) => wanted.endsWith(`/${path}`)).sort((a, b) => b.length - a.length)[0] ?? ''
    const link = longest(pages.map((path) => path.replace(/^\.\.\//, '')))
    return link.length > longest([...files.keys()]).length ? link : undefined
  }
  if (![...files.keys()].some((path) => isHtml(path) || isXml(path))) return pages[0]

  const [index, link] = [...links].find(([path]) => INDEX_LINK.test(path)) ?? []
  if (!link || files.has('index.html')) return undefined
  const entry = await entryOf(files, undefined).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error
  })
  if (!entry) return index
  const { text: target } = await readStart(link.content, PATH_LIMITS.maxPathBytes)
  return isXml(entry) || posix.basename(target) === posix.basename(entry) ? undefined : index
}

async function declaredEntryOf(files: Files): Promise<string | undefined> {
  const file = files.get(MANIFEST_FILE)
  return file && parseManifest((await readStart(file, MAX_MANIFEST_BYTES)).text, MANIFEST_FILE).entry
}

function linkRefusal(role: 'entry' | 'manifest', name: string): Refusal {
  return new Refusal(
    'malformed',
    `The gadget's ${role}, ${quote(name, 80)}, is a symbolic link, and those are left out of a zip. Put the file itself in its place.`,
  )
}
