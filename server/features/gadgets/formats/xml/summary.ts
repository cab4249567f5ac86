// What an upload needs to know of an XML gadget. Both functions run in a worker.
import type { XmlDetails } from '../../../../../protocol/formats/xml.ts'
import { KiB } from '../../../../../protocol/limits.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'
import { type Attempt, attemptWith, checkNamedFiles, type ReadFile, type Texts } from './named-files.ts'
import { readSpec, type Spec, viewOf } from './spec.ts'
import { localizationFor, substitute } from './substitutions.ts'

/** An instance's prefs are in the outline, which is sent to every participant whenever it changes. */
const MAX_SUMMARY_LENGTH = 64 * KiB
const MAX_RAW_TITLE_LENGTH = 1000

export interface XmlParts {
  /** The contents that are in other files. One is needed if it belongs to the view that a wave shows. */
  contents: Array<{ href: string; isNeeded: boolean }>
  bundles: string[]
  /** The length of the contents that are in the XML itself. */
  inlineLength: number
}

export interface XmlSummary {
  title: string
  xml: XmlDetails
}

export function partsOfXml(xml: string, entry: string): XmlParts {
  const spec = readSpec(xml, entry)
  const view = viewOf(spec)
  const contents = spec.sections.flatMap(({ href, views }) =>
    href ? { href, isNeeded: views.includes(view) } : [],
  )
  const bundles = [...new Set(spec.locales.flatMap(({ bundle }) => bundle ?? []))]
  checkNamedFiles(contents.length + bundles.length)
  const inlineLength = spec.sections.reduce((sum, { href, body }) => sum + (href ? 0 : body.length), 0)
  return { contents, bundles, inlineLength }
}

export function summarizeXml(xml: string, entry: string, texts: Texts): Attempt<XmlSummary> {
  return attemptWith(texts, (read) => summaryOf(readSpec(xml, entry), read))
}

function summaryOf(spec: Spec, read: ReadFile): XmlSummary {
  const localization = localizationFor(spec, 'en', 'us', read)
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
    .slice(0, MAX_RAW_TITLE_LENGTH)
    .replace(/__UP_(.+?)__/g, (token, name: string) => initial.get(name) ?? token)
    .slice(0, MAX_RAW_TITLE_LENGTH)
  return { title, xml: { height: spec.height, width: spec.width, prefs } }
}
