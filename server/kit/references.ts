// What in a page will not work in its frame.
import { type DefaultTreeAdapterTypes, parse } from 'parse5'
import { MANIFEST_FILE, MANIFEST_SCRIPT_TYPE, type Manifest } from '../../protocol/manifest.ts'
import { quote } from '../../protocol/refusal.ts'
import { API_FILE } from '../../protocol/webxdc/app.ts'
import { type Content, type Files, readStart } from '../base/files.ts'
import { readAppManifest } from '../features/gadgets/formats/webxdc/package.ts'

const PACKAGE = 'package://host/files/'
const LONGEST_PAGE = 2 ** 22

export interface Flaw {
  text: string
  /** A page does without a picture, but hardly without its script. */
  isFatal: boolean
}

function* referencesIn(
  node: DefaultTreeAdapterTypes.Node,
): Generator<{ tag: string; url: string; line?: number }> {
  if ('attrs' in node) {
    const attribute = (name: string): string | undefined =>
      node.attrs.find((each) => each.name === name)?.value
    const url =
      node.tagName === 'link' && attribute('rel') === 'stylesheet' ? attribute('href') : attribute('src')
    if (url) yield { tag: node.tagName, url, line: node.sourceCodeLocation?.startLine }
  }
  if ('childNodes' in node) for (const child of node.childNodes) yield* referencesIn(child)
}

function troubleWith(url: URL, files: Files, { network = [], webxdc }: Manifest): string | undefined {
  if (webxdc && url.href === PACKAGE + API_FILE) return undefined
  if (webxdc && /^https?:/.test(url.protocol)) return 'the sandbox blocks, so put it in the folder'
  if (/^https?:/.test(url.protocol))
    return network.includes(url.origin)
      ? undefined
      : `the sandbox blocks, so put it in the folder or add "${url.origin}" to "network" in the manifest`
  if (url.protocol !== 'package:') return undefined
  if (!url.href.startsWith(PACKAGE))
    return 'lies outside the package, so name it by a relative path within the folder'
  const path = [...files.keys()].find(
    (each) =>
      url.pathname === new URL(encodeURI(each).replace(/[#?]/g, encodeURIComponent), PACKAGE).pathname,
  )
  if (!path) return 'is not in the package, so add it or correct its name'
  return /\.(tsx?|jsx)$/.test(path)
    ? 'browsers cannot run, so add a vite.config.js to have it built'
    : undefined
}

/** Slips that would otherwise show only as a gadget that does not start, or one that anyone can write to. */
function slipsIn(page: string, files: Files, { entry, writeRules }: Manifest): Flaw[] {
  const slips = [
    /^\s*import\b[^;]{0,500}?from\s*['"]wavehost\//m.test(page) &&
      !page.includes('importmap') && {
        text: `${entry} imports the SDK by name, which needs a build, so use the global wavehost instead, as in wavehost.connect().`,
        isFatal: true,
      },
    writeRules.length === 0 &&
      (files.has('manifest.json') || page.includes('"writeRules"')) && {
        text: `No write rules were found. A manifest is read only from ${MANIFEST_FILE}, or from a script of type "${MANIFEST_SCRIPT_TYPE}".`,
        isFatal: false,
      },
  ]
  return slips.filter((slip) => slip !== false)
}

export async function flawsIn(files: Files, manifest: Manifest): Promise<Flaw[]> {
  const { text: page } = await readStart(files.get(manifest.entry) as Content, LONGEST_PAGE)
  const unloadable = unloadableIn(page, files, manifest)
  if (!manifest.webxdc) return [...slipsIn(page, files, manifest), ...unloadable]
  // Apps name scripts that only their debug builds hold.
  const texts = [(await readAppManifest(files)).flaw ?? [], ...unloadable.map(({ text }) => text)].flat()
  return texts.map((text) => ({ text, isFatal: false }))
}

function unloadableIn(page: string, files: Files, manifest: Manifest): Flaw[] {
  const { entry, webxdc } = manifest
  const base = new URL(encodeURI(entry), PACKAGE)
  return [...referencesIn(parse(page, { sourceCodeLocationInfo: true }))].flatMap(({ tag, url, line }) => {
    const named = url.replace(/^\/\//, 'https://').normalize('NFC')
    const full = webxdc ? named.replace(/^\//, PACKAGE) : named
    const trouble = URL.canParse(full, base.href) && troubleWith(new URL(full, base), files, manifest)
    return trouble
      ? {
          text: `${entry}, line ${line}, names ${quote(url, 100)}, which ${trouble}.`,
          isFatal: tag === 'script',
        }
      : []
  })
}
