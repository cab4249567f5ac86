import { KiB } from '../../../../protocol/limits.ts'
import { quote, Refusal } from '../../../../protocol/refusal.ts'
import type { EntryChoice } from '../../../../protocol/routes/gadgets.ts'
import { type Files, readStart } from '../../../base/files.ts'
import { isHtml } from './html/page.ts'

const MAX_CHOICES = 200

export function isXml(path: string): boolean {
  return /\.xml$/i.test(path)
}

/**
 * Picks a package's entry file. Unless one is named, gadget XML is preferred to HTML, since old repositories also hold
 * test and demo pages. If there are several candidates, the refusal lists them.
 */
export async function entryOf(files: Files, named: string | undefined): Promise<string> {
  const candidates = [...files.keys()].filter((path) => isHtml(path) || isXml(path)).sort()
  if (named !== undefined) {
    // The name may include a wrapping folder, which has been stripped from the paths.
    const path = `/${named.replaceAll('\\', '/').normalize('NFC')}`
    const [entry] = candidates.filter((each) => path.endsWith(`/${each}`)).sort((a, b) => b.length - a.length)
    if (entry) return entry
  } else if (files.size === 1 && candidates[0]) {
    return candidates[0]
  }

  const gadgets = await xmlGadgetsIn(files)
  const pages = candidates.filter(isHtml)
  const choices = gadgets.length > 0 ? gadgets : pages.map((entry) => ({ entry, title: '' }))
  if (choices.length === 0) throw new Refusal('malformed', 'The zip holds no HTML page and no gadget XML.')
  const obvious =
    choices.length === 1 ? choices[0] : choices.find(({ entry }) => /^index\.html?$/i.test(entry))
  if (obvious && named === undefined) return obvious.entry

  const trouble =
    named === undefined ? 'The zip holds several gadgets' : `The zip holds no ${quote(named, 80)}`
  const names = choices.slice(0, 10).map(({ entry }) => quote(entry, 80))
  throw new Refusal('malformed', `${trouble}, so name one of these as "entry": ${names.join(', ')}.`, {
    entries: choices.slice(0, MAX_CHOICES),
  })
}

/**
 * Matches a pattern instead of parsing, so that a gadget with broken XML is listed too, and reports its error when
 * picked.
 */
async function xmlGadgetsIn(files: Files): Promise<EntryChoice[]> {
  const gadgets: EntryChoice[] = []
  for (const [entry, content] of files) {
    if (!isXml(entry)) continue
    const { text } = await readStart(content, 16 * KiB)
    const [found, title = ''] =
      /<ModulePrefs\b(?:[^<>]{0,2000}?\stitle\s*=\s*"([^"<&]{0,200})")?/.exec(text) ?? []
    if (found) gadgets.push({ entry, title: title.includes('__MSG_') ? '' : title })
  }
  return gadgets.sort((a, b) => (a.entry < b.entry ? -1 : 1))
}
