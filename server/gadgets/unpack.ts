import { type Limits, MAX_TITLE_LENGTH } from '../../protocol/limits.ts'
import {
  type DeclaredManifest,
  MANIFEST_FILE,
  type Manifest,
  manifestSchema,
} from '../../protocol/manifest.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { oneLine, parse } from '../input.ts'
import { describePage, isHtml } from './html.ts'
import { decodeText } from './text.ts'
import { type Files, openZip } from './zip.ts'

export interface Upload {
  /** The file's name, whose ending says what it is. */
  name: string
  bytes: Buffer
  /** Picks the gadget in a zip that holds several. */
  entry?: string
}

export async function filesOf({ name, bytes }: Upload, limits: Limits): Promise<Files> {
  if (!isHtml(name) && !/\.zip$/i.test(name)) {
    throw new Refusal('malformed', `A gadget is an .html file or a .zip, and ${quote(name)} is neither.`)
  }
  if (bytes.length === 0) throw new Refusal('malformed', `${quote(name)} is empty.`)
  return isHtml(name) ? new Map([['index.html', async () => bytes]]) : openZip(bytes, limits)
}

/** Reads a package's manifest, and fills in from its files what the manifest leaves out. */
export async function manifestOf(files: Files, name: string, chosenEntry?: string): Promise<Manifest> {
  const read = async (path: string): Promise<string | undefined> => {
    const bytes = await files.get(path)?.()
    return bytes && decodeText(bytes)
  }
  const inFile = parseManifest(await read(MANIFEST_FILE), MANIFEST_FILE)
  const entry = entryOf(files, chosenEntry ?? inFile?.entry)
  const page = await describePage((await read(entry)) ?? '')
  const inPage = parseManifest(page.manifest, `The manifest in ${quote(entry)}`)
  if (inFile && inPage) {
    throw new Refusal(
      'malformed',
      `There is a manifest in ${MANIFEST_FILE} and one in the page, so remove one.`,
    )
  }
  const declared = inFile ?? inPage ?? { writeRules: [] }
  const titles = [declared.title, page.title, name.replace(/\.\w+$/, '')].map((title) => oneLine(title ?? ''))
  const title = (titles.find(Boolean) ?? 'Gadget').slice(0, MAX_TITLE_LENGTH).toWellFormed()
  return { ...declared, title, entry }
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

function entryOf(files: Files, named: string | undefined): string {
  const pages = [...files.keys()].filter(isHtml)
  const choices = pages.slice(0, 10).map((page) => quote(page, 80))
  if (pages.length === 0) throw new Refusal('malformed', 'The zip holds no HTML page.')
  if (named === undefined) {
    const entry = pages.length === 1 ? pages[0] : pages.find((page) => /^index\.html?$/i.test(page))
    if (entry) return entry
    throw new Refusal(
      'malformed',
      `The zip has no index.html, so name one of these as "entry": ${choices.join(', ')}.`,
    )
  }
  // The name may include a wrapping folder, which the paths have lost.
  const path = `/${named.replaceAll('\\', '/').normalize('NFC')}`
  const entry = pages.filter((page) => path.endsWith(`/${page}`)).sort((a, b) => b.length - a.length)[0]
  if (entry) return entry
  throw new Refusal(
    'malformed',
    `The entry ${quote(named, 80)} is not one of the pages: ${choices.join(', ')}.`,
  )
}
