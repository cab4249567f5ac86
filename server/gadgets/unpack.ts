import { KiB, type Limits, MAX_TITLE_LENGTH } from '../../protocol/limits.ts'
import {
  type DeclaredManifest,
  MANIFEST_FILE,
  type Manifest,
  manifestSchema,
} from '../../protocol/manifest.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { oneLine, parse } from '../input.ts'
import type { Outside } from '../outside/outside.ts'
import { entryOf, isXml } from './entry.ts'
import { type Content, contentOf, type Files, readStart } from './files.ts'
import { describePage, isHtml } from './html.ts'
import { adoptXmlGadget } from './xml/adopt.ts'
import { openZip } from './zip.ts'

const MAX_MANIFEST_BYTES = 64 * KiB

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

export async function filesOf({ name, bytes, origin }: Upload, limits: Limits): Promise<Files> {
  if (!isHtml(name) && !isXml(name) && !/\.zip$/i.test(name)) {
    throw new Refusal(
      'malformed',
      `A gadget is an .html, .xml or .zip file, and ${quote(name)} is none of those.`,
    )
  }
  if (bytes.length === 0) throw new Refusal('malformed', `${quote(name)} is empty.`)
  if (isHtml(name)) return new Map([['index.html', contentOf(bytes)]])
  if (!isXml(name)) return openZip(bytes, limits)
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
  means: { limits: Limits; outside: Outside },
): Promise<Manifest> {
  const manifestFile = files.get(MANIFEST_FILE)
  const inFile = parseManifest(
    manifestFile && (await readStart(manifestFile, MAX_MANIFEST_BYTES)).text,
    MANIFEST_FILE,
  )
  const entry = await entryOf(files, chosen ?? inFile?.entry)
  const titled = (...titles: Array<string | undefined>): string => {
    const title = [...titles, fallback, name.replace(/^.*\/|\.\w+$/g, '')]
      .map((each) => oneLine(each ?? ''))
      .find(Boolean)
    return (title ?? 'Gadget').slice(0, MAX_TITLE_LENGTH).toWellFormed()
  }

  if (isXml(entry)) {
    const source = isXml(name) ? origin : undefined
    const { title, xml } = await adoptXmlGadget(files, entry, source, means)
    return { writeRules: [], ...inFile, title: titled(inFile?.title, title), entry, xml, origin: source }
  }
  const page = await describePage(files.get(entry) as Content)
  const inPage = parseManifest(page.manifest, `The manifest in ${quote(entry)}`)
  if (inFile && inPage) {
    throw new Refusal(
      'malformed',
      `There is a manifest in ${MANIFEST_FILE} and one in the page, so remove one.`,
    )
  }
  const declared = inFile ?? inPage ?? { writeRules: [] }
  return { ...declared, title: titled(declared.title, page.title), entry }
}

function parseManifest(text: string | undefined, where: string): DeclaredManifest | undefined {
  if (text === undefined) return undefined
  try {
    return parse(manifestSchema, JSON.parse(text), where)
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error
    throw new Refusal('malformed', `${where} is not valid JSON: ${error.message}.`)
  }
}
