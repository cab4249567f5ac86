// Finds the files that a page names and that its frame will not be able to load.

import { type DefaultTreeAdapterTypes, parse } from 'parse5'
import type { Manifest } from '../../../../protocol/manifest.ts'
import { quote } from '../../../../protocol/refusal.ts'
import { type Content, type Files, readStart } from '../../../base/files.ts'
import type { Flaw } from './format.ts'

const PACKAGE = 'package://host/files/'
const MAX_PAGE_BYTES = 2 ** 22

/** How a format's frames load what a page names. */
interface LoadingRules {
  /** Whether a URL that begins with a slash leads into the package. */
  isPackageAtRoot?: boolean
  /** Ends the sentence "… names URL, which", unless the frame may load from that site. */
  objectionToSite(url: URL): string | undefined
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

function troubleWith(url: URL, files: Files, rules: LoadingRules): string | undefined {
  if (/^https?:/.test(url.protocol)) return rules.objectionToSite(url)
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

export async function readEntryPage(files: Files, { entry }: Manifest): Promise<string> {
  return (await readStart(files.get(entry) as Content, MAX_PAGE_BYTES)).text
}

/** A missing script is fatal, and a missing picture or style sheet is not. */
export function unloadableIn(page: string, files: Files, { entry }: Manifest, rules: LoadingRules): Flaw[] {
  const base = new URL(encodeURI(entry), PACKAGE)
  return [...referencesIn(parse(page, { sourceCodeLocationInfo: true }))].flatMap(({ tag, url, line }) => {
    const named = url.replace(/^\/\//, 'https://').normalize('NFC')
    const full = rules.isPackageAtRoot ? named.replace(/^\//, PACKAGE) : named
    const trouble = URL.canParse(full, base.href) && troubleWith(new URL(full, base), files, rules)
    return trouble
      ? {
          text: `${entry}, line ${line}, names ${quote(url, 100)}, which ${trouble}.`,
          isFatal: tag === 'script',
        }
      : []
  })
}
