import { unescape as unescapePath } from 'node:querystring'
import { type Limits, MAX_TITLE_LENGTH } from '../../../../protocol/limits.ts'
import {
  type DeclaredManifest,
  MANIFEST_FILE,
  type Manifest,
  parseManifest,
  wrongManifest,
} from '../../../../protocol/manifest.ts'
import { oneLine } from '../../../../protocol/one-line.ts'
import { quote, Refusal } from '../../../../protocol/refusal.ts'
import { type Content, contentOf, type Files, readStart } from '../../../base/files.ts'
import type { OutboundHttp } from '../../../base/outbound-http.ts'
import { checkPath } from '../../../base/zip.ts'
import { entryOf, isXml } from './entry.ts'
import { MAX_MANIFEST_BYTES, openGadgetZip, PATH_LIMITS } from './gadget-zip.ts'
import { describePage, isHtml } from './html/page.ts'
import { adoptApp, isApp } from './webxdc/package.ts'
import { adoptXmlGadget } from './xml/adopt.ts'

const GADGET_ENDING = /\.(html?|xml|zip|xdc)$/i

export interface Upload {
  /** The file's name, whose ending says what it is. */
  name: string
  bytes: Buffer
  /** Picks the gadget in a zip that holds several. */
  entry?: string
  /** What to call a gadget that has no title of its own, in place of the file's name. */
  title?: string
  /** The origin that it was fetched from, if it was. Its name is then its path there. */
  origin?: string
}

/** Gadget XML was often served by a script, so a file whose URL has no known ending is taken for XML or a zip. */
export function nameOfDownload(url: URL, bytes: Buffer): string {
  const path = unescapePath(url.pathname).replace(/\/$/, '/gadget')
  const ending = bytes.subarray(0, 2).toString() === 'PK' ? '.zip' : '.xml'
  return GADGET_ENDING.test(path) ? path : path + ending
}

export function withoutGadgetEnding(name: string): string {
  return name.replace(GADGET_ENDING, '')
}

export async function filesOf({ name, bytes, entry, origin }: Upload, limits: Limits): Promise<Files> {
  if (!GADGET_ENDING.test(name)) {
    throw new Refusal(
      'malformed',
      `A gadget is an .html, .xml, .zip or .xdc file, and ${quote(name)} is none of those.`,
    )
  }
  if (bytes.length === 0) throw new Refusal('malformed', `${quote(name)} is empty.`)
  if (isHtml(name)) return new Map([['index.html', contentOf(bytes)]])
  if (!isXml(name)) return openGadgetZip({ name, bytes, entry }, limits)
  checkPath(name, PATH_LIMITS)
  // An XML gadget keeps its name, by which its errors are reported.
  const segments = oneLine(name)
    .normalize('NFC')
    .split(/[\\/]/)
    .filter((segment) => !/^\.{0,2}$/.test(segment))
  return new Map([[segments.slice(origin ? 0 : -1).join('/'), contentOf(bytes)]])
}

/** Reads a package's manifest, and fills in from its files what the manifest leaves out. */
export async function manifestOf(
  files: Files,
  { name, title: fallback, entry: chosen, origin }: Omit<Upload, 'bytes'>,
  parts: { limits: Limits; outbound: OutboundHttp },
): Promise<Manifest> {
  const titled = (...titles: Array<string | undefined>): string => {
    const title = [...titles, fallback, name.replace(/^.*\/|\.\w+$/g, '')]
      .map((each) => oneLine(each ?? ''))
      .find(Boolean)
    return (title ?? 'Gadget').slice(0, MAX_TITLE_LENGTH).toWellFormed()
  }
  if (await isApp(files, name, chosen)) return adoptApp(files, titled)

  const manifestFile = files.get(MANIFEST_FILE)
  const inFile =
    manifestFile && parseManifest((await readStart(manifestFile, MAX_MANIFEST_BYTES)).text, MANIFEST_FILE)
  checkPaths(inFile, MANIFEST_FILE, files)
  const entry = await entryOf(files, chosen ?? inFile?.entry)
  if (isXml(entry)) {
    const source = isXml(name) ? origin : undefined
    const { title, xml } = await adoptXmlGadget(files, entry, source, parts)
    return { writeRules: [], ...inFile, title: titled(inFile?.title, title), entry, xml, origin: source }
  }
  const page = await describePage(files.get(entry) as Content, !inFile?.title)
  const where = `The manifest in ${quote(isHtml(name) ? name : entry, 80)}`
  const inPage = page.manifest === undefined ? undefined : parseManifest(page.manifest, where)
  checkPaths(inPage && { ...inPage, entry: undefined }, where, files)
  if (inFile && inPage) {
    throw new Refusal(
      'malformed',
      `There is a manifest in ${MANIFEST_FILE} and one in the page, so remove one.`,
    )
  }
  const declared = inFile ?? inPage ?? { writeRules: [] }
  return { ...declared, title: titled(declared.title, page.title), entry }
}

function checkPaths(manifest: DeclaredManifest | undefined, where: string, files: Files): void {
  for (const [field, ending, what] of [
    ['entry', /\.(html?|xml)$/i, 'an .html or .xml'],
    ['picture', /\.(svg|png|jpe?g|webp|avif|gif)$/i, 'an .svg, .png, .jpg or .webp'],
  ] as const) {
    const path = manifest?.[field]
      ?.replaceAll('\\', '/')
      .replace(/^\.?\//, '')
      .normalize('NFC')
    if (!manifest || path === undefined) continue
    if (!ending.test(path) || !files.has(path))
      throw wrongManifest(
        where,
        field,
        `make it the path of ${what} file in the package, which ${quote(path, 80)} is not`,
      )
    manifest[field] = path
  }
}
