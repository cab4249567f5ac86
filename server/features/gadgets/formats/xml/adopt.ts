import type { XmlDetails } from '../../../../../protocol/formats/xml.ts'
import { KiB, type Limits, overLimit } from '../../../../../protocol/limits.ts'
import { quote, Refusal } from '../../../../../protocol/refusal.ts'
import { contentOf, type Files, readStart } from '../../../../base/files.ts'
import type { OutboundHttp } from '../../../../base/outbound-http.ts'
import { FileFinder } from './file-finder.ts'
import { readSpec, viewOf } from './spec.ts'
import { localizationFor, type ReadFile, substitute } from './substitutions.ts'

/** An instance's prefs are in the outline, which is sent to every participant whenever it changes. */
const MAX_SUMMARY_LENGTH = 64 * KiB
const MAX_FETCHES = 50

/**
 * Validates an XML gadget at upload, and returns what the host needs to frame it. Remote content and message bundles
 * are added to `files` if the server may fetch them, so that the page never changes.
 */
export async function adoptXmlGadget(
  files: Files,
  entry: string,
  origin: string | undefined,
  { limits, outbound }: { limits: Limits; outbound: OutboundHttp },
): Promise<{ title: string; xml: XmlDetails }> {
  const finder = new FileFinder(files.keys(), entry)
  const cap = { maxBytes: limits.xml, tooLarge: overLimit(limits, 'xml') }
  async function readPath(path: string | undefined): Promise<string | undefined> {
    const content = path === undefined ? undefined : files.get(path)
    const file = content && (await readStart(content, cap.maxBytes))
    if (file?.isWhole === false) throw cap.tooLarge
    return file?.text
  }
  const read: ReadFile = (url) => readPath(finder.findUrl(url))

  let fetches = 0
  async function fetchIfAbsent(href: string): Promise<void> {
    const base = origin ? `${origin}/${entry}` : 'http://package.invalid/'
    const url = URL.canParse(href, base) ? new URL(href, base) : undefined
    if (!url || finder.findUrl(href) || url.host === 'package.invalid' || !outbound.allows(url.href)) return
    if (++fetches > MAX_FETCHES) return
    const path = finder.pathFor(href)
    files.set(path, contentOf((await outbound.get(url.href, cap)).bytes))
    finder.add(path)
  }

  const spec = readSpec((await readPath(entry)) ?? '', entry)
  let size = 0
  for (const { href, body, views } of spec.sections) {
    if (href) await fetchIfAbsent(href)
    const html = href ? await read(href) : body
    if (href && html === undefined && views.includes(viewOf(spec))) {
      throw new Refusal(
        'malformed',
        `The gadget's content is at ${quote(href, 200)}. Upload a zip that holds that file too.`,
      )
    }
    size += html?.length ?? 0
    if (size > cap.maxBytes) throw cap.tooLarge
  }
  // A missing bundle does not fail the upload. It only causes a warning in the gadget's log.
  for (const { bundle } of spec.locales) if (bundle) await fetchIfAbsent(bundle).catch(() => {})

  const localization = await localizationFor(spec, 'en', 'us', read)
  const say = (text: string): string => substitute(text, localization, new Map())
  let length = JSON.stringify(spec.prefs).length
  const sayInPref = (text: string): string => {
    const said = say(text)
    length += said.length - text.length
    if (length > MAX_SUMMARY_LENGTH)
      throw new Refusal('tooLarge', "The gadget's user prefs are over the limit of 64 KiB.")
    return said
  }
  const prefs = spec.prefs.map((pref) => ({
    ...pref,
    label: sayInPref(pref.label),
    initial: sayInPref(pref.initial),
    choices: pref.choices.map(({ value, label }) => ({ value, label: sayInPref(label) })),
  }))
  const initial = new Map(prefs.map(({ name, initial }) => [name, initial]))
  const title = say(spec.title)
    .slice(0, 1000)
    .replace(/__UP_(.+?)__/g, (token, name: string) => initial.get(name) ?? token)
  return { title, xml: { height: spec.height, width: spec.width, prefs } }
}
